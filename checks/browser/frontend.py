"""Home Assistant's frontend, as a user handles it."""

from contextlib import suppress
from functools import reduce
import json
from operator import getitem
import re

from playwright.sync_api import expect

from tools.live import INTEGRATION, PROJECT, USERNAME, wait_for

SCREENSHOTS = PROJECT / "build/screenshots"
INTEGRATION_PAGE = "/config/integrations/integration/i2c_led"


def _keys(node):
    for key, child in node.items() if isinstance(node, dict) else ():
        yield key
        yield from _keys(child)


_KEYS = set(_keys(json.loads((INTEGRATION / "translations/en.json").read_text())))
_RAW = re.compile(
    r"component\.i2c_led|Translation \w*[Ee]rror|\{\w+\}"
    # A key within a text, or a label that is nothing but a key.
    rf"|(?<![\w./])({'|'.join(key for key in _KEYS if '_' in key)})(?![\w/])"
    rf'|"({"|".join(_KEYS)}) ?\*?"'
)
# Dialogs slide in, and the frontend loads each kind of field when it first needs it.
_SETTLE = """async () => {
    const all = (root) => [...root.querySelectorAll("*")].flatMap(
        (element) => [element, ...(element.shadowRoot ? all(element.shadowRoot) : [])]
    );
    const ends = (animation) => animation.effect.getComputedTiming().endTime < 1000;
    const isBusy = (element) =>
        element.matches("ha-selector, ha-markdown")
            && !element.shadowRoot?.firstElementChild
        || element.localName.startsWith("ha-selector-") && !element.matches(":defined")
        || element.shadowRoot?.getAnimations().some(
            (animation) => animation.playState == "running" && ends(animation)
        );
    for (let before, turn = 0; turn < 100; turn++) {
        const elements = all(document);
        if (elements.length == before && !elements.some(isBusy)) return;
        before = elements.length;
        await new Promise((resolve) => setTimeout(resolve, 100));
    }
}"""


class Frontend:
    def __init__(self, page, home):
        self.page = page
        self.home = home
        self.suffix = ""
        self.dialog = page.locator("dialog-data-entry-flow")
        self.footer = self.dialog.locator("ha-dialog-footer")
        # The last request that the browser finished for each image entity.
        self.pictures = {}
        page.on("requestfinished", self._note_picture)

    def log_in(self):
        self.open("/")
        self.page.locator("input[name=username]").fill(USERNAME)
        self.page.locator("input[name=password]").fill(self.home.password)
        self.page.keyboard.press("Enter")
        self.page.locator("ha-sidebar").wait_for()

    def switch_to(self, language, width):
        """Use a language in the browser and in Home Assistant, at a screen's width."""
        self.texts = json.loads(
            (INTEGRATION / f"translations/{language}.json").read_text()
        )
        self.suffix = "" if language == "en" else f"_{language}"
        self.page.set_viewport_size({"width": width, "height": 920})
        self.page.evaluate(
            """async (language) => {
                localStorage.selectedLanguage = JSON.stringify(language);
                const hass = document.querySelector("home-assistant").hass;
                await hass.callWS({type: "config/core/update", language});
            }""",
            language,
        )

    def text(self, path):
        """Return one of our texts, or its longest part without a placeholder."""
        text = reduce(getitem, path.split("."), self.texts)
        return max(re.split(r"\{\w+\}", text), key=len).strip()

    def open(self, path):
        self.page.goto(self.home.url + path)

    def open_device(self, name):
        self.open(INTEGRATION_PAGE)
        rows = self.page.locator("ha-config-entry-device-row")
        rows.filter(has=self.page.get_by_text(name, exact=True)).first.click()
        self.page.locator("ha-device-entities-card").first.wait_for()

    def configure(self, title):
        """Open the options of an entry, from the integration's page."""
        row = self.page.locator("ha-config-entry-row").filter(
            has=self.page.get_by_text(title, exact=True)
        )
        self.press(re.compile("^(Configure|配置)$"), row.first)

    def count_clicks(self):
        """Return a function that tells how often the mouse is pressed from now on."""
        self.page.evaluate(
            "window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)"
        )
        return lambda: self.page.evaluate("clicks")

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name).first.click()

    def submit(self, then=None):
        """Submit the open form, and wait for a text of what follows."""
        self.footer.locator("ha-button").last.click()
        if then:
            self.see(then)

    def step(self):
        """Submit the open form, and return the id of the step that follows."""
        before = self.dialog.evaluate_handle("(dialog) => dialog._step")
        self.submit()
        is_new = "(dialog, before) => dialog._step !== before && !dialog._loading"
        wait_for(lambda: self.dialog.evaluate(is_new, before))
        return self.dialog.evaluate("({_step}) => _step?.step_id ?? _step?.type")

    def finish(self):
        """Submit a flow's last form, and close the dialog."""
        self.submit()
        self.press(re.compile("finish|^Close$", re.IGNORECASE), self.footer)
        expect(self.dialog.get_by_role("dialog")).to_have_count(0)

    def close(self):
        """Leave the open dialog without saving."""
        self.press(re.compile("^(Close|关闭)$"), self.dialog)
        expect(self.dialog.get_by_role("dialog")).to_have_count(0)

    def see(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def type(self, label, text):
        boxes = self.dialog.get_by_role("textbox", name=label)
        boxes.or_(self.dialog.get_by_role("spinbutton", name=label)).first.fill(text)

    def pick(self, label, option):
        self.press(label, self.dialog)
        self.page.get_by_text(option, exact=True).locator("visible=true").last.click()

    def tick(self, option):
        """Pick one of a list of radio buttons."""
        self.dialog.get_by_text(option, exact=True).click()

    def choose(self, button, entity):
        """Pick an entity by its name."""
        self.press(button)
        self.page.get_by_placeholder("Search").last.fill(entity)
        self.page.get_by_role("option", name=re.compile(f"^{entity} ")).click()
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def look(self, name, part=None):
        """Take a screenshot, and fail on any text that was not translated."""

        def raw_text():
            texts = (part or self.page.locator("body")).aria_snapshot()
            return _RAW.search(re.sub(r"/(url|placeholder): .*", "", texts))

        self._settle()
        # Translations arrive after the page that needs them.
        if raw := raw_text():
            with suppress(TimeoutError):
                wait_for(lambda: not raw_text())
            raw = raw_text()
        (part or self.page).screenshot(path=SCREENSHOTS / f"{name}{self.suffix}.png")
        assert not raw, f"{name} shows {raw[0]}"

    def look_at_form(self, name):
        """Look at the whole of the open form, with its sections unfolded."""
        self._settle()
        for section in self.dialog.locator("ha-form-expandable #summary").all():
            section.click()
            self._settle()
        size = self.page.viewport_size
        # On a phone, a dialog fills the screen.
        height = self.dialog.locator(
            "step-flow-form, step-flow-abort, step-flow-create-entry"
        ).bounding_box()["height"]
        self.page.set_viewport_size(size | {"height": max(round(height) + 260, 600)})
        self.look(name, self.dialog.get_by_role("dialog").first)
        self.page.set_viewport_size(size)

    def _note_picture(self, request):
        if entity := re.search(r"/image_proxy/([\w.]+)", request.url):
            self.pictures[entity[1]] = request

    def _settle(self):
        self.page.evaluate(_SETTLE)
