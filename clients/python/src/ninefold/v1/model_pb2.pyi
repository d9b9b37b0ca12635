from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Model(_message.Message):
    __slots__ = ("name", "description", "mission_time_hours", "outputs", "components", "house_events", "blocks", "faults", "common_causes", "test_data", "capacities", "thresholds", "crews", "spares", "initiators", "event_trees", "totals", "equipment", "conditions", "alignments")
    class TestDataEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Tests
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Tests, _Mapping]] = ...) -> None: ...
    class ThresholdsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Thresholds
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Thresholds, _Mapping]] = ...) -> None: ...
    class CrewsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Crew
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Crew, _Mapping]] = ...) -> None: ...
    class SparesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Shelf
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Shelf, _Mapping]] = ...) -> None: ...
    class EventTreesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: EventTree
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[EventTree, _Mapping]] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    MISSION_TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    COMPONENTS_FIELD_NUMBER: _ClassVar[int]
    HOUSE_EVENTS_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    COMMON_CAUSES_FIELD_NUMBER: _ClassVar[int]
    TEST_DATA_FIELD_NUMBER: _ClassVar[int]
    CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    THRESHOLDS_FIELD_NUMBER: _ClassVar[int]
    CREWS_FIELD_NUMBER: _ClassVar[int]
    SPARES_FIELD_NUMBER: _ClassVar[int]
    INITIATORS_FIELD_NUMBER: _ClassVar[int]
    EVENT_TREES_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    CONDITIONS_FIELD_NUMBER: _ClassVar[int]
    ALIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    mission_time_hours: float
    outputs: _containers.RepeatedScalarFieldContainer[str]
    components: _containers.RepeatedCompositeFieldContainer[Component]
    house_events: _containers.RepeatedCompositeFieldContainer[HouseEvent]
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    common_causes: _containers.RepeatedCompositeFieldContainer[CommonCause]
    test_data: _containers.MessageMap[str, Tests]
    capacities: _containers.RepeatedCompositeFieldContainer[CapacityBlock]
    thresholds: _containers.MessageMap[str, Thresholds]
    crews: _containers.MessageMap[str, Crew]
    spares: _containers.MessageMap[str, Shelf]
    initiators: _containers.RepeatedCompositeFieldContainer[Initiator]
    event_trees: _containers.MessageMap[str, EventTree]
    totals: _containers.RepeatedCompositeFieldContainer[Total]
    equipment: _containers.RepeatedCompositeFieldContainer[Equipment]
    conditions: _containers.RepeatedCompositeFieldContainer[PlantCondition]
    alignments: _containers.RepeatedCompositeFieldContainer[Alignment]
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ..., mission_time_hours: _Optional[float] = ..., outputs: _Optional[_Iterable[str]] = ..., components: _Optional[_Iterable[_Union[Component, _Mapping]]] = ..., house_events: _Optional[_Iterable[_Union[HouseEvent, _Mapping]]] = ..., blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ..., faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ..., common_causes: _Optional[_Iterable[_Union[CommonCause, _Mapping]]] = ..., test_data: _Optional[_Mapping[str, Tests]] = ..., capacities: _Optional[_Iterable[_Union[CapacityBlock, _Mapping]]] = ..., thresholds: _Optional[_Mapping[str, Thresholds]] = ..., crews: _Optional[_Mapping[str, Crew]] = ..., spares: _Optional[_Mapping[str, Shelf]] = ..., initiators: _Optional[_Iterable[_Union[Initiator, _Mapping]]] = ..., event_trees: _Optional[_Mapping[str, EventTree]] = ..., totals: _Optional[_Iterable[_Union[Total, _Mapping]]] = ..., equipment: _Optional[_Iterable[_Union[Equipment, _Mapping]]] = ..., conditions: _Optional[_Iterable[_Union[PlantCondition, _Mapping]]] = ..., alignments: _Optional[_Iterable[_Union[Alignment, _Mapping]]] = ...) -> None: ...

class Thresholds(_message.Message):
    __slots__ = ("warning", "alarm", "warning_ratio", "alarm_ratio", "accumulated_limit")
    WARNING_FIELD_NUMBER: _ClassVar[int]
    ALARM_FIELD_NUMBER: _ClassVar[int]
    WARNING_RATIO_FIELD_NUMBER: _ClassVar[int]
    ALARM_RATIO_FIELD_NUMBER: _ClassVar[int]
    ACCUMULATED_LIMIT_FIELD_NUMBER: _ClassVar[int]
    warning: float
    alarm: float
    warning_ratio: float
    alarm_ratio: float
    accumulated_limit: float
    def __init__(self, warning: _Optional[float] = ..., alarm: _Optional[float] = ..., warning_ratio: _Optional[float] = ..., alarm_ratio: _Optional[float] = ..., accumulated_limit: _Optional[float] = ...) -> None: ...

class Component(_message.Message):
    __slots__ = ("name", "label", "unavailability", "availability", "exponential", "weibull", "repairable", "periodic_test", "tests", "shared_tests", "levels", "lognormal", "capacity", "degradation", "repair_time", "crew", "priority", "spare", "replace", "dormancy", "fails_to_start")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    UNAVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    AVAILABILITY_FIELD_NUMBER: _ClassVar[int]
    EXPONENTIAL_FIELD_NUMBER: _ClassVar[int]
    WEIBULL_FIELD_NUMBER: _ClassVar[int]
    REPAIRABLE_FIELD_NUMBER: _ClassVar[int]
    PERIODIC_TEST_FIELD_NUMBER: _ClassVar[int]
    TESTS_FIELD_NUMBER: _ClassVar[int]
    SHARED_TESTS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    LOGNORMAL_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    DEGRADATION_FIELD_NUMBER: _ClassVar[int]
    REPAIR_TIME_FIELD_NUMBER: _ClassVar[int]
    CREW_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    SPARE_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIELD_NUMBER: _ClassVar[int]
    DORMANCY_FIELD_NUMBER: _ClassVar[int]
    FAILS_TO_START_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    unavailability: float
    availability: float
    exponential: Exponential
    weibull: Weibull
    repairable: Repairable
    periodic_test: PeriodicTest
    tests: Tests
    shared_tests: str
    levels: Profile
    lognormal: Lognormal
    capacity: float
    degradation: Degradation
    repair_time: TimeLaw
    crew: str
    priority: int
    spare: str
    replace: Replacement
    dormancy: float
    fails_to_start: float
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., unavailability: _Optional[float] = ..., availability: _Optional[float] = ..., exponential: _Optional[_Union[Exponential, _Mapping]] = ..., weibull: _Optional[_Union[Weibull, _Mapping]] = ..., repairable: _Optional[_Union[Repairable, _Mapping]] = ..., periodic_test: _Optional[_Union[PeriodicTest, _Mapping]] = ..., tests: _Optional[_Union[Tests, _Mapping]] = ..., shared_tests: _Optional[str] = ..., levels: _Optional[_Union[Profile, _Mapping]] = ..., lognormal: _Optional[_Union[Lognormal, _Mapping]] = ..., capacity: _Optional[float] = ..., degradation: _Optional[_Union[Degradation, _Mapping]] = ..., repair_time: _Optional[_Union[TimeLaw, _Mapping]] = ..., crew: _Optional[str] = ..., priority: _Optional[int] = ..., spare: _Optional[str] = ..., replace: _Optional[_Union[Replacement, _Mapping]] = ..., dormancy: _Optional[float] = ..., fails_to_start: _Optional[float] = ...) -> None: ...

class TimeLaw(_message.Message):
    __slots__ = ("fixed_hours", "exponential_mean_hours", "lognormal", "weibull")
    FIXED_HOURS_FIELD_NUMBER: _ClassVar[int]
    EXPONENTIAL_MEAN_HOURS_FIELD_NUMBER: _ClassVar[int]
    LOGNORMAL_FIELD_NUMBER: _ClassVar[int]
    WEIBULL_FIELD_NUMBER: _ClassVar[int]
    fixed_hours: float
    exponential_mean_hours: float
    lognormal: Lognormal
    weibull: Weibull
    def __init__(self, fixed_hours: _Optional[float] = ..., exponential_mean_hours: _Optional[float] = ..., lognormal: _Optional[_Union[Lognormal, _Mapping]] = ..., weibull: _Optional[_Union[Weibull, _Mapping]] = ...) -> None: ...

class Replacement(_message.Message):
    __slots__ = ("at_age_hours", "takes")
    AT_AGE_HOURS_FIELD_NUMBER: _ClassVar[int]
    TAKES_FIELD_NUMBER: _ClassVar[int]
    at_age_hours: float
    takes: TimeLaw
    def __init__(self, at_age_hours: _Optional[float] = ..., takes: _Optional[_Union[TimeLaw, _Mapping]] = ...) -> None: ...

class Crew(_message.Message):
    __slots__ = ("size",)
    SIZE_FIELD_NUMBER: _ClassVar[int]
    size: int
    def __init__(self, size: _Optional[int] = ...) -> None: ...

class Shelf(_message.Message):
    __slots__ = ("stock", "lead_time")
    STOCK_FIELD_NUMBER: _ClassVar[int]
    LEAD_TIME_FIELD_NUMBER: _ClassVar[int]
    stock: int
    lead_time: TimeLaw
    def __init__(self, stock: _Optional[int] = ..., lead_time: _Optional[_Union[TimeLaw, _Mapping]] = ...) -> None: ...

class Tests(_message.Message):
    __slots__ = ("records", "prior")
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    PRIOR_FIELD_NUMBER: _ClassVar[int]
    records: _containers.RepeatedCompositeFieldContainer[TestRecord]
    prior: Prior
    def __init__(self, records: _Optional[_Iterable[_Union[TestRecord, _Mapping]]] = ..., prior: _Optional[_Union[Prior, _Mapping]] = ...) -> None: ...

class TestRecord(_message.Message):
    __slots__ = ("failures", "passed", "time_hours")
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    PASSED_FIELD_NUMBER: _ClassVar[int]
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    failures: float
    passed: float
    time_hours: float
    def __init__(self, failures: _Optional[float] = ..., passed: _Optional[float] = ..., time_hours: _Optional[float] = ...) -> None: ...

class Prior(_message.Message):
    __slots__ = ("uniform", "jeffreys", "parameters")
    UNIFORM_FIELD_NUMBER: _ClassVar[int]
    JEFFREYS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    uniform: bool
    jeffreys: bool
    parameters: TestRecord
    def __init__(self, uniform: _Optional[bool] = ..., jeffreys: _Optional[bool] = ..., parameters: _Optional[_Union[TestRecord, _Mapping]] = ...) -> None: ...

class Profile(_message.Message):
    __slots__ = ("levels",)
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    levels: _containers.RepeatedCompositeFieldContainer[Level]
    def __init__(self, levels: _Optional[_Iterable[_Union[Level, _Mapping]]] = ...) -> None: ...

class Level(_message.Message):
    __slots__ = ("level", "probability")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    level: float
    probability: float
    def __init__(self, level: _Optional[float] = ..., probability: _Optional[float] = ...) -> None: ...

class Degradation(_message.Message):
    __slots__ = ("shape", "scale_hours", "point")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    SCALE_HOURS_FIELD_NUMBER: _ClassVar[int]
    POINT_FIELD_NUMBER: _ClassVar[int]
    shape: float
    scale_hours: float
    point: DegradationPoint
    def __init__(self, shape: _Optional[float] = ..., scale_hours: _Optional[float] = ..., point: _Optional[_Union[DegradationPoint, _Mapping]] = ...) -> None: ...

class DegradationPoint(_message.Message):
    __slots__ = ("time_hours", "fraction")
    TIME_HOURS_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    time_hours: float
    fraction: float
    def __init__(self, time_hours: _Optional[float] = ..., fraction: _Optional[float] = ...) -> None: ...

class CapacityBlock(_message.Message):
    __slots__ = ("name", "label", "series", "parallel", "maximum", "needs")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    PARALLEL_FIELD_NUMBER: _ClassVar[int]
    MAXIMUM_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    series: Names
    parallel: Names
    maximum: Names
    needs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., series: _Optional[_Union[Names, _Mapping]] = ..., parallel: _Optional[_Union[Names, _Mapping]] = ..., maximum: _Optional[_Union[Names, _Mapping]] = ..., needs: _Optional[_Iterable[str]] = ...) -> None: ...

class Demand(_message.Message):
    __slots__ = ("capacity", "demand")
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    capacity: str
    demand: Profile
    def __init__(self, capacity: _Optional[str] = ..., demand: _Optional[_Union[Profile, _Mapping]] = ...) -> None: ...

class Exponential(_message.Message):
    __slots__ = ("failure_rate",)
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    failure_rate: float
    def __init__(self, failure_rate: _Optional[float] = ...) -> None: ...

class Weibull(_message.Message):
    __slots__ = ("scale_hours", "shape", "location_hours")
    SCALE_HOURS_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    LOCATION_HOURS_FIELD_NUMBER: _ClassVar[int]
    scale_hours: float
    shape: float
    location_hours: float
    def __init__(self, scale_hours: _Optional[float] = ..., shape: _Optional[float] = ..., location_hours: _Optional[float] = ...) -> None: ...

class Lognormal(_message.Message):
    __slots__ = ("median_hours", "sigma")
    MEDIAN_HOURS_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    median_hours: float
    sigma: float
    def __init__(self, median_hours: _Optional[float] = ..., sigma: _Optional[float] = ...) -> None: ...

class Repairable(_message.Message):
    __slots__ = ("failure_rate", "repair_rate", "on_demand")
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    REPAIR_RATE_FIELD_NUMBER: _ClassVar[int]
    ON_DEMAND_FIELD_NUMBER: _ClassVar[int]
    failure_rate: float
    repair_rate: float
    on_demand: float
    def __init__(self, failure_rate: _Optional[float] = ..., repair_rate: _Optional[float] = ..., on_demand: _Optional[float] = ...) -> None: ...

class PeriodicTest(_message.Message):
    __slots__ = ("failure_rate", "interval_hours", "first_test_hours", "repair_rate", "duration_hours", "available_in_test", "failure_rate_in_test", "failure_at_start", "coverage", "bad_restart", "proof_coverage", "overhaul_hours")
    FAILURE_RATE_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_HOURS_FIELD_NUMBER: _ClassVar[int]
    FIRST_TEST_HOURS_FIELD_NUMBER: _ClassVar[int]
    REPAIR_RATE_FIELD_NUMBER: _ClassVar[int]
    DURATION_HOURS_FIELD_NUMBER: _ClassVar[int]
    AVAILABLE_IN_TEST_FIELD_NUMBER: _ClassVar[int]
    FAILURE_RATE_IN_TEST_FIELD_NUMBER: _ClassVar[int]
    FAILURE_AT_START_FIELD_NUMBER: _ClassVar[int]
    COVERAGE_FIELD_NUMBER: _ClassVar[int]
    BAD_RESTART_FIELD_NUMBER: _ClassVar[int]
    PROOF_COVERAGE_FIELD_NUMBER: _ClassVar[int]
    OVERHAUL_HOURS_FIELD_NUMBER: _ClassVar[int]
    failure_rate: float
    interval_hours: float
    first_test_hours: float
    repair_rate: float
    duration_hours: float
    available_in_test: bool
    failure_rate_in_test: float
    failure_at_start: float
    coverage: float
    bad_restart: float
    proof_coverage: float
    overhaul_hours: float
    def __init__(self, failure_rate: _Optional[float] = ..., interval_hours: _Optional[float] = ..., first_test_hours: _Optional[float] = ..., repair_rate: _Optional[float] = ..., duration_hours: _Optional[float] = ..., available_in_test: _Optional[bool] = ..., failure_rate_in_test: _Optional[float] = ..., failure_at_start: _Optional[float] = ..., coverage: _Optional[float] = ..., bad_restart: _Optional[float] = ..., proof_coverage: _Optional[float] = ..., overhaul_hours: _Optional[float] = ...) -> None: ...

class CommonCause(_message.Message):
    __slots__ = ("name", "members", "beta", "mgl", "alpha", "phi", "split")
    class Split(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        SPLIT_UNSPECIFIED: _ClassVar[CommonCause.Split]
        SPLIT_PROBABILITY: _ClassVar[CommonCause.Split]
        SPLIT_RATE: _ClassVar[CommonCause.Split]
    SPLIT_UNSPECIFIED: CommonCause.Split
    SPLIT_PROBABILITY: CommonCause.Split
    SPLIT_RATE: CommonCause.Split
    NAME_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    MGL_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    PHI_FIELD_NUMBER: _ClassVar[int]
    SPLIT_FIELD_NUMBER: _ClassVar[int]
    name: str
    members: _containers.RepeatedScalarFieldContainer[str]
    beta: float
    mgl: Factors
    alpha: Factors
    phi: Factors
    split: CommonCause.Split
    def __init__(self, name: _Optional[str] = ..., members: _Optional[_Iterable[str]] = ..., beta: _Optional[float] = ..., mgl: _Optional[_Union[Factors, _Mapping]] = ..., alpha: _Optional[_Union[Factors, _Mapping]] = ..., phi: _Optional[_Union[Factors, _Mapping]] = ..., split: _Optional[_Union[CommonCause.Split, str]] = ...) -> None: ...

class Factors(_message.Message):
    __slots__ = ("factors",)
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    factors: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, factors: _Optional[_Iterable[float]] = ...) -> None: ...

class HouseEvent(_message.Message):
    __slots__ = ("name", "label", "state")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    state: bool
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., state: _Optional[bool] = ...) -> None: ...

class Block(_message.Message):
    __slots__ = ("name", "label", "series", "parallel", "need", "diagram", "paths", "cuts", "network", "meets", "standby")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    PARALLEL_FIELD_NUMBER: _ClassVar[int]
    NEED_FIELD_NUMBER: _ClassVar[int]
    DIAGRAM_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    CUTS_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    MEETS_FIELD_NUMBER: _ClassVar[int]
    STANDBY_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    series: Names
    parallel: Names
    need: Threshold
    diagram: Diagram
    paths: NameSets
    cuts: NameSets
    network: Network
    meets: Demand
    standby: Standby
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., series: _Optional[_Union[Names, _Mapping]] = ..., parallel: _Optional[_Union[Names, _Mapping]] = ..., need: _Optional[_Union[Threshold, _Mapping]] = ..., diagram: _Optional[_Union[Diagram, _Mapping]] = ..., paths: _Optional[_Union[NameSets, _Mapping]] = ..., cuts: _Optional[_Union[NameSets, _Mapping]] = ..., network: _Optional[_Union[Network, _Mapping]] = ..., meets: _Optional[_Union[Demand, _Mapping]] = ..., standby: _Optional[_Union[Standby, _Mapping]] = ...) -> None: ...

class Standby(_message.Message):
    __slots__ = ("names", "need")
    NAMES_FIELD_NUMBER: _ClassVar[int]
    NEED_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    need: int
    def __init__(self, names: _Optional[_Iterable[str]] = ..., need: _Optional[int] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("name", "label", "any_failed", "all_failed", "at_least_failed", "not_failed", "odd_failed", "in_order_failed")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    ANY_FAILED_FIELD_NUMBER: _ClassVar[int]
    ALL_FAILED_FIELD_NUMBER: _ClassVar[int]
    AT_LEAST_FAILED_FIELD_NUMBER: _ClassVar[int]
    NOT_FAILED_FIELD_NUMBER: _ClassVar[int]
    ODD_FAILED_FIELD_NUMBER: _ClassVar[int]
    IN_ORDER_FAILED_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    any_failed: Names
    all_failed: Names
    at_least_failed: Threshold
    not_failed: str
    odd_failed: Names
    in_order_failed: Names
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., any_failed: _Optional[_Union[Names, _Mapping]] = ..., all_failed: _Optional[_Union[Names, _Mapping]] = ..., at_least_failed: _Optional[_Union[Threshold, _Mapping]] = ..., not_failed: _Optional[str] = ..., odd_failed: _Optional[_Union[Names, _Mapping]] = ..., in_order_failed: _Optional[_Union[Names, _Mapping]] = ...) -> None: ...

class Names(_message.Message):
    __slots__ = ("names",)
    NAMES_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, names: _Optional[_Iterable[str]] = ...) -> None: ...

class Threshold(_message.Message):
    __slots__ = ("count", "names")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    count: int
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, count: _Optional[int] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class NameSets(_message.Message):
    __slots__ = ("sets",)
    SETS_FIELD_NUMBER: _ClassVar[int]
    sets: _containers.RepeatedCompositeFieldContainer[Names]
    def __init__(self, sets: _Optional[_Iterable[_Union[Names, _Mapping]]] = ...) -> None: ...

class Diagram(_message.Message):
    __slots__ = ("edges",)
    EDGES_FIELD_NUMBER: _ClassVar[int]
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    def __init__(self, edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ...) -> None: ...

class Edge(_message.Message):
    __slots__ = ("source", "target")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ...) -> None: ...

class Network(_message.Message):
    __slots__ = ("links", "nodes", "terminals")
    class NodesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    LINKS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    TERMINALS_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedCompositeFieldContainer[Link]
    nodes: _containers.ScalarMap[str, str]
    terminals: Terminals
    def __init__(self, links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., nodes: _Optional[_Mapping[str, str]] = ..., terminals: _Optional[_Union[Terminals, _Mapping]] = ...) -> None: ...

class Link(_message.Message):
    __slots__ = ("source", "target", "member", "directed")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    DIRECTED_FIELD_NUMBER: _ClassVar[int]
    source: str
    target: str
    member: str
    directed: bool
    def __init__(self, source: _Optional[str] = ..., target: _Optional[str] = ..., member: _Optional[str] = ..., directed: _Optional[bool] = ...) -> None: ...

class Terminals(_message.Message):
    __slots__ = ("nodes", "all")
    NODES_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    nodes: Names
    all: bool
    def __init__(self, nodes: _Optional[_Union[Names, _Mapping]] = ..., all: _Optional[bool] = ...) -> None: ...

class Initiator(_message.Message):
    __slots__ = ("name", "label", "frequency_per_year", "tree")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    FREQUENCY_PER_YEAR_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    frequency_per_year: float
    tree: str
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., frequency_per_year: _Optional[float] = ..., tree: _Optional[str] = ...) -> None: ...

class EventTree(_message.Message):
    __slots__ = ("sequences",)
    SEQUENCES_FIELD_NUMBER: _ClassVar[int]
    sequences: _containers.RepeatedCompositeFieldContainer[Sequence]
    def __init__(self, sequences: _Optional[_Iterable[_Union[Sequence, _Mapping]]] = ...) -> None: ...

class Sequence(_message.Message):
    __slots__ = ("name", "label", "failed", "worked", "end")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    WORKED_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    failed: _containers.RepeatedScalarFieldContainer[str]
    worked: _containers.RepeatedScalarFieldContainer[str]
    end: str
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., failed: _Optional[_Iterable[str]] = ..., worked: _Optional[_Iterable[str]] = ..., end: _Optional[str] = ...) -> None: ...

class Total(_message.Message):
    __slots__ = ("name", "label", "of")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    OF_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    of: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., of: _Optional[_Iterable[str]] = ...) -> None: ...

class Equipment(_message.Message):
    __slots__ = ("name", "label", "down", "set")
    class SetEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bool
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bool] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    DOWN_FIELD_NUMBER: _ClassVar[int]
    SET_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    down: _containers.RepeatedScalarFieldContainer[str]
    set: _containers.ScalarMap[str, bool]
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., down: _Optional[_Iterable[str]] = ..., set: _Optional[_Mapping[str, bool]] = ...) -> None: ...

class PlantCondition(_message.Message):
    __slots__ = ("name", "label", "multiply", "replace", "set")
    class MultiplyEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ReplaceEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class SetEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bool
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bool] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    MULTIPLY_FIELD_NUMBER: _ClassVar[int]
    REPLACE_FIELD_NUMBER: _ClassVar[int]
    SET_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    multiply: _containers.ScalarMap[str, float]
    replace: _containers.ScalarMap[str, float]
    set: _containers.ScalarMap[str, bool]
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., multiply: _Optional[_Mapping[str, float]] = ..., replace: _Optional[_Mapping[str, float]] = ..., set: _Optional[_Mapping[str, bool]] = ...) -> None: ...

class Alignment(_message.Message):
    __slots__ = ("name", "label", "phases")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    PHASES_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    phases: _containers.RepeatedCompositeFieldContainer[Phase]
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., phases: _Optional[_Iterable[_Union[Phase, _Mapping]]] = ...) -> None: ...

class Phase(_message.Message):
    __slots__ = ("name", "fraction", "set")
    class SetEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: bool
        def __init__(self, key: _Optional[str] = ..., value: _Optional[bool] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    SET_FIELD_NUMBER: _ClassVar[int]
    name: str
    fraction: float
    set: _containers.ScalarMap[str, bool]
    def __init__(self, name: _Optional[str] = ..., fraction: _Optional[float] = ..., set: _Optional[_Mapping[str, bool]] = ...) -> None: ...
