"""Displays of each build, behind the same few methods."""

from ..joins.builds import sign

BUILDS = ("et6935", "ht16k33", "node", "join")


class Display:
    def __init__(self, rig, owner, boards):
        self.rig = rig
        self.owner = owner
        self.boards = boards
        self.light = owner.light
        self.entity = owner.entity

    @property
    def text(self):
        """Return the lit digits, without the spaces around them or any point."""
        return "".join(b.digits() for b in self.boards).replace(".", "").strip()

    @property
    def ids(self):
        return self.rig.attributes(self.light)["message_ids"]

    @property
    def state(self):
        return self.rig.state(self.light)

    async def call(self, action, key="light", **data):
        await self.rig.call(action, self.entity(key), **data)
        await self.rig.wait(0.1)  # For a node's queue.

    async def show(self, text, **data):
        await self.call("show_text", text=text, **data)

    async def select(self, option):
        await self.call("select.select_option", "content", option=option)

    async def configure(self, **options):
        result = await self.rig.options(self.owner, **options)
        assert result["type"] == "create_entry", result["errors"]
        await self.rig.wait(0.1)

    async def watch(self, count, seconds, wait=None):
        """Return what the display shows now, and after each further wait."""
        seen = [self.text]
        for _ in range(count - 1):
            await (wait or self.rig.wait)(seconds)
            seen.append(self.text)
        return seen


async def build(rig, name):
    if name == "join":
        join, *boards = await sign(rig, second_bus=rig.add_node().bus)
        await rig.wait(2)
        return Display(rig, join, boards)
    bus = rig.add_node().bus if name == "node" else None
    chip = await rig.add(
        "ht16k33" if name == "ht16k33" else "et6935", "digits", bus=bus
    )
    return Display(rig, chip, [chip])
