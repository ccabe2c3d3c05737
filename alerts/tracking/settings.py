"""The `[tracking]` section."""

from pydantic import Field

from processors.setting_types import ConfigPath, Duration, Section
from processors.text.decoding import Encoding
from processors.times import DAY_S, HOUR_S


class PolicySettings(Section):
    """When a fire is announced, and what is worth an update."""

    strong_confidence: float = Field(
        0.35, ge=0, le=1, description="Heat with this confidence, or with none stated, is announced at once."
    )
    strong_frp_mw: float = Field(
        50.0, ge=0, description="So is heat with this power. Anything weaker waits for a second look."
    )
    orbiters_wait: bool = Field(
        False, description="Weak heat waits even when a polar orbiter saw it, whose next look is hours away."
    )
    update_interval: Duration = Field(
        HOUR_S,
        description="The least time from a fire's last alert to one for growth, power or confirmation."
        " A dangerous fire's rise in power never waits, nor does any other news.",
    )
    growth_factor: float = Field(
        1.5,
        gt=1,
        description="A fire `grew` when new ground multiplies its last day's area alight by this.",
    )
    least_growth_km2: float = Field(4.0, ge=0, description="Smaller growth is not reported.")
    large_growth_km2: float = Field(
        50.0, gt=0, description="Growth by this much is reported, whatever the factor."
    )
    power_factor: float = Field(
        3.0,
        gt=1,
        description="A fire `intensified` when its power is this many times that of its last alert, or of the"
        " day before if that is less.",
    )
    least_power_rise_mw: float = Field(100.0, ge=0, description="A smaller rise is not reported.")
    inactive_after: Duration = Field(
        DAY_S, description="The least time without heat before clear looks can make a fire `inactive`."
    )
    spot_interval: Duration = Field(
        DAY_S, description="A fire's lesser spot fires are gathered, and reported at most this often."
    )
    spot_frp_mw: float = Field(
        50.0, ge=0, description="A spot fire of this power matters, as does one at the edge of a town."
    )


class StaticSettings(Section):
    """Flares, steelworks and other heat that stays where it is."""

    learn: bool = Field(True, description="Learn static sources from recurrence.")
    learn_after: Duration = Field(
        14 * DAY_S, description="Heat counts as recurring on ground that was first hot this long ago."
    )
    forget_after: Duration = Field(180 * DAY_S, description="A site without heat for this long is forgotten.")
    file: ConfigPath | None = Field(
        None, description="A table of known sites: latitude, longitude, and optionally name and radius_km."
    )
    encoding: Encoding | None = Field(None, description="The code page of `file`, if it is not Unicode.")


class TrackingSettings(Section):
    """Which detections are one fire. Every time is observation time."""

    link_km: float = Field(
        1.0, ge=0, le=10, description="Pixels whose footprints come this close are the same fire."
    )
    spotting_factor: float = Field(
        1.0,
        ge=0,
        description="Spot fires are looked for out to this many times the square root of the area alight.",
    )
    max_spotting_km: float = Field(
        10.0, ge=0, le=30, description="Heat farther than this from every fire is always a new one."
    )
    forget_after: Duration = Field(
        21 * DAY_S,
        gt=0,
        description="The longest that a large fire holds its ground without heat. A small one is retired"
        " after 10 days, or after this if it is less.",
    )
    policy: PolicySettings = Field(PolicySettings(), description="When alerts are sent.")
    static: StaticSettings = Field(StaticSettings(), description="Static heat sources.")

    @property
    def least_kept_s(self) -> float:
        """How long after its last heat an announced fire stays on record, however small it was."""
        return min(self.forget_after, 10 * DAY_S)
