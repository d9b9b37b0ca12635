//! The engine as its users meet it: through its API, its server and its command line.
//!
//! Tests marked `ignore` read public models from the folder that `NINEFOLD_DATA` names, or run SCRAM. `tests/run` includes
//! them whenever it is set.

mod support;

mod access;
mod anytime;
mod aralia;
mod assessment;
mod bounds;
mod budgets;
mod capacity;
mod command_line;
mod cuda;
mod curves;
mod durability;
mod dynamic_files;
mod event_trees;
mod exact;
mod exactness;
mod extremes;
mod galileo_files;
mod guaranteed;
mod hard_models;
mod importance;
mod intervals;
mod labels;
mod large_models;
mod laws;
mod likeliest_sets;
mod live;
mod live_evidence;
mod live_states;
mod manual;
mod minimal_sets;
mod network_files;
mod networks;
mod open_psa;
mod pinned;
mod plans;
mod ram_call;
mod rare_events;
mod reactor;
mod readers;
mod registry;
mod repairable;
mod repairable_live;
mod repairable_plans;
mod reported_faults;
mod reproducibility;
mod safety_functions;
mod sampled_assessment;
mod sampled_importance;
mod sampled_live;
mod sampling;
mod saved_files;
mod scram;
mod shards;
mod streaming;
mod telemetry;
mod time;
mod units;
mod watching;
mod wrong_requests;
