"""A station with its `Aim`, and a page that keeps the lease."""

import asyncio

import pytest

from uhfkit.station.aiming import Aim, PowerLoan
from uhfkit.station.aiming.aim import NotAimingError

PHONE, TABLET = object(), object()


class Disk:
    owed = None
    is_full = False

    async def save(self, owed):
        await asyncio.sleep(0.05)
        if not self.is_full:
            self.owed = owed
        return not self.is_full


async def keep_watching(aim):
    try:
        while True:
            aim.renew(PHONE)
            await asyncio.sleep(3)
    except NotAimingError:
        return


@pytest.fixture
async def aimed(build):
    sites = []

    async def begin(dialect="standard", **settings):
        site = await build(dialect, **settings)
        site.disk = Disk()
        site.aim = Aim(site.station, PowerLoan(None, site.disk.save))
        site.aim.start(PHONE)
        site.page = asyncio.create_task(keep_watching(site.aim))
        sites.append(site)
        return site

    yield begin
    for site in sites:
        site.page.cancel()
        await site.aim.release()
