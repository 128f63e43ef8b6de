"""What the tests of the scenes share. A test's clock drives the frames."""

import re

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
# Fifteen frames to a second, however busy the machine is.
CLOCK = """<script>
let now = 0, next = 0, queued = new Map();
performance.now = () => now;
requestAnimationFrame = (call) => (queued.set(++next, call), next);
cancelAnimationFrame = (id) => queued.delete(id);
function wait(seconds) {
    for (let frame = 0; frame < 15 * seconds; frame++) {
        now += 1000 / 15;
        const calls = queued;
        queued = new Map();
        calls.forEach((call) => call());
    }
}
</script>"""


def wait(scene, seconds):
    scene.page.evaluate(f"wait({seconds})")


def status(scene):
    return scene.locator(".status").inner_text()


def picture(scene):
    return scene.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def press(scene, name):
    scene.get_by_role("button", name=name, exact=True).press("Enter")


def found(text):
    """Clusters, and the percentage of agents inside."""
    match = re.search(r"(\d+) clusters?, (\d+)%", text)
    return (int(match[1]), int(match[2])) if match else (0, 0)


def time_of(scene):
    return int(re.search(r"t = (\d+)", status(scene))[1])
