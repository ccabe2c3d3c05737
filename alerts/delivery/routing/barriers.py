"""What keeps a fire from one subscriber: its filters, its area, a silence or a dismissal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from alerts.alert import Alert, Kind
from alerts.delivery.routing.areas import Area, innermost, outside_km
from alerts.delivery.routing.offers import FireCase, at_spot_fire, moved
from alerts.delivery.routing.selection import is_last_word
from alerts.delivery.routing.silences import Silence
from alerts.delivery.settings import Subscription
from alerts.delivery.subscribers import Subscriber
from alerts.regions.index import Regions
from alerts.tracking.telling.due import Barrier
from alerts.tracking.telling.reasons import PushReason, Reason

FIRE_REACH_KM = 150.0  # how far from an alert's point the same fire can be burning, in the largest

_UNTIL_IT_QUALIFIES, _FOR_GOOD = Barrier(PushReason.QUALIFIED), Barrier(None)


def meets_filters(subscription: Subscription, alert: Alert, *, knows: bool) -> bool:
    if alert.kind is Kind.INACTIVE or (knows and is_last_word(alert)):
        return True
    # A rise need not be in the latest look, so it is judged by the episode's peak.
    has_risen = Reason.ESCALATED in alert.reasons or Reason.INTENSIFIED in alert.reasons
    mw = alert.details.get("episode_peak_mw", alert.frp_mw) if knows and has_risen else alert.frp_mw
    is_strong = (alert.confidence is None or alert.confidence >= subscription.min_confidence) and (
        mw is None or mw >= subscription.min_frp_mw
    )
    is_told = is_strong or (knows and Reason.ESCALATED in alert.reasons)
    return is_told and subscription.concern.met_by(alert.details)


@dataclass(frozen=True)
class Barriers:
    """For one fire at one moment."""

    case: FireCase
    silences: Sequence[Silence]  # those in force
    regions: Callable[[], Regions]

    def choose(
        self, subscriber: Subscriber, offers: Sequence[Alert], *, knows: bool
    ) -> tuple[Alert, Barrier | None]:
        """The first offer that nothing keeps back, or else the first with what keeps it."""
        first = None
        for offer in offers:
            found = self._of(subscriber, offer, knows=knows)
            if found[1] and (spot := at_spot_fire(offer)) and not self._of(subscriber, spot, knows=knows)[1]:
                return spot, None
            if not found[1]:
                return found
            first = first or found
        return first or (self.case.last_logged, _FOR_GOOD)

    def _of(self, subscriber: Subscriber, offer: Alert, *, knows: bool) -> tuple[Alert, Barrier | None]:
        subscription, area = subscriber.subscription, subscriber.subscription.area
        # What a known fire's spot does elsewhere is no news of the fire that must be made up for.
        is_spot_alone = knows and offer.reason == Reason.SPOT_FIRE
        if area and not (knows and is_last_word(offer)):
            if (km := outside_km(area, offer.longitude, offer.latitude)) > FIRE_REACH_KM:
                return offer, _FOR_GOOD
            if not (inside := self._in_area(area, offer, km)):
                return offer, _FOR_GOOD if is_spot_alone else _UNTIL_IT_QUALIFIES
            offer = inside
        if not meets_filters(subscription, offer, knows=knows):
            return offer, _FOR_GOOD if knows else _UNTIL_IT_QUALIFIES
        if self.case.response.stops(offer):
            return offer, Barrier(PushReason.SILENCE_ENDED, f"marked as {self.case.response.dismissed_as}")
        if silence := self._silence_over(subscriber, offer):
            is_owed = not is_spot_alone or any(
                self._silence_over(subscriber, each) for each in self.case.looks[:1]
            )
            return offer, Barrier(PushReason.SILENCE_ENDED if is_owed else None, f"silence {silence.id}")
        return offer, None

    def _silence_over(self, subscriber: Subscriber, alert: Alert) -> Silence | None:
        for silence in self.silences:
            place = alert.longitude, alert.latitude, alert.frp_mw
            if silence.applies_to(subscriber.owner) and silence.holds(*place, self.regions):
                return silence
        return None

    def _in_area(self, area: Area, alert: Alert, km: float) -> Alert | None:
        """The alert, pointing at heat in the circle or box, which its point is `km` outside of."""
        # A spot fire's alert is about that spot, and the record knows only the latest look's heat.
        fire = None if alert.reason == Reason.SPOT_FIRE else self.case.fire
        if fire and fire.last_seen <= alert.observed_at + 1 and self.case.heat is not None:
            point = innermost(area, self.case.heat)
            if point and outside_km(area, *point) < km - alert.location_error_km:
                return moved(alert, point)
        return alert if km <= alert.location_error_km else None
