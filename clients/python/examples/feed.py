"""Reports an outage and its end, and shows the risk meanwhile: python feed.py HOST:PORT MODEL COMPONENT"""

import asyncio
import sys

import ninefold


async def main(address: str, path: str, component: str) -> None:
    async with ninefold.AsyncClient(address) as client:
        plant = await client.load(path, name="feed-example")
        events: list[ninefold.State] = ["down", "nominal"]
        async for update in plant.watch():
            output = update.outputs[0]
            print(update.problem or f"revision {update.revision}: unavailability {output.unavailability:.4e}")
            if not events:
                break
            await plant.set({component: events.pop(0)})
        await plant.delete()


asyncio.run(main(*sys.argv[1:]))
