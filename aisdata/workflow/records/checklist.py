"""What a survey report must hold, after the WGS 84 Implementation Manual, 6.2."""

from aisdata.model.vocabulary import Vocabulary


class Survey(Vocabulary):
    """The three types of report."""

    GEODETIC = "geodetic"
    EN_ROUTE = "en-route"
    AERODROME = "aerodrome"


class Item(Vocabulary):
    """The checklist."""

    RECEIPT = "receipt"
    HISTORY = "history"
    METHOD = "method"
    PLAN = "plan"
    SCHEDULE = "schedule"
    QUALITY_CONTROL = "quality-control"
    OBSERVATIONS = "observations"


WHAT_TO_LOOK_FOR = {
    Item.RECEIPT: "Who took delivery for the authority, when, and of how many copies",
    Item.HISTORY: "Why and when the survey was made, and by which firm and staff",
    Item.METHOD: "How the work was done in the field",
    Item.PLAN: "The site or control network, with sketches for finding each mark",
    Item.SCHEDULE: "Every point, with its coordinates and date",
    Item.QUALITY_CONTROL: "Calibration, the checks made, and proof of the accuracy reached",
    Item.OBSERVATIONS: "The indexed raw observations, and their ties to the control survey",
}
