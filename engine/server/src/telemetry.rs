//! Traces and metrics. Nothing leaves the process unless an endpoint is given.

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use opentelemetry::metrics::{Counter, Histogram, Meter, MeterProvider};
use opentelemetry::propagation::{Extractor, TextMapPropagator};
use opentelemetry::trace::{Span as _, SpanKind, Status, TraceContextExt, Tracer, TracerProvider};
use opentelemetry::{KeyValue, trace::TraceId};
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithExportConfig, WithTonicConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::{SdkTracer, SdkTracerProvider, Span};
use tonic::Code;
use tonic::codegen::http::HeaderMap;
use tonic::transport::ClientTlsConfig;

use crate::Engine;
use crate::proto::{LiveOutput, RiskStatus};

const LATENCY_BOUNDS: [f64; 16] =
    [1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 5.0, 15.0, 60.0];
const EXPORT_TIMEOUT: Duration = Duration::from_secs(2);
/// Of each live state, so that a model with thousands does not flood the collector.
const MAX_OUTPUTS: usize = 100;

pub(crate) struct Telemetry {
    meters: SdkMeterProvider,
    traces: Option<(SdkTracerProvider, SdkTracer)>,
    registry: prometheus::Registry,
    calls: Counter<u64>,
    durations: Histogram<f64>,
}

impl Telemetry {
    /// `endpoint` is that of a collector, for OTLP over gRPC.
    pub(crate) fn new(
        engine: &Engine,
        endpoint: Option<&str>,
    ) -> Result<Arc<Self>, Box<dyn Error + Send + Sync>> {
        let mut resource =
            Resource::builder().with_attribute(KeyValue::new("service.version", env!("CARGO_PKG_VERSION")));
        if std::env::var_os("OTEL_SERVICE_NAME").is_none() {
            resource = resource.with_service_name("ninefold");
        }
        let (resource, registry) = (resource.build(), prometheus::Registry::new());
        let scraped = opentelemetry_prometheus::exporter()
            .with_registry(registry.clone())
            .scope_info_enabled(false)
            .build()?;
        let (mut meters, mut traces) =
            (SdkMeterProvider::builder().with_resource(resource.clone()).with_reader(scraped), None);
        if let Some(endpoint) = endpoint {
            meters = meters
                .with_periodic_exporter(aimed(MetricExporter::builder().with_tonic(), endpoint).build()?);
            let spans = aimed(SpanExporter::builder().with_tonic(), endpoint).build()?;
            let provider =
                SdkTracerProvider::builder().with_resource(resource).with_batch_exporter(spans).build();
            traces = Some((provider.clone(), provider.tracer("ninefold")));
        }
        let meters = meters.build();
        let meter = meters.meter("ninefold");
        observe(&meter, engine);
        let calls = meter.u64_counter("ninefold.calls").with_description("Calls that have ended").build();
        let durations = meter
            .f64_histogram("ninefold.call.duration")
            .with_unit("s")
            .with_description("From a call's start to its end");
        Ok(Arc::new(Self {
            meters,
            traces,
            registry,
            calls,
            durations: durations.with_boundaries(LATENCY_BOUNDS.into()).build(),
        }))
    }

    /// In Prometheus's text format.
    pub(crate) fn scrape(&self) -> String {
        prometheus::TextEncoder::new().encode_to_string(&self.registry.gather()).unwrap_or_default()
    }

    /// Sends what is left. It blocks.
    pub(crate) fn flush(&self) {
        let outcomes = [self.traces.as_ref().map_or(Ok(()), |it| it.0.shutdown()), self.meters.shutdown()];
        outcomes
            .iter()
            .filter_map(|it| it.as_ref().err())
            .for_each(|cause| tracing::warn!(%cause, "telemetry was lost"));
    }

    /// `method` is one of the engine's own, so that a caller cannot make up new series.
    pub(crate) fn begin(self: &Arc<Self>, method: &'static str, headers: &HeaderMap) -> Observed {
        let parent = TraceContextPropagator::new().extract(&Headers(headers));
        let span = self.traces.as_ref().map(|(_, tracer)| {
            let attributes = [KeyValue::new("rpc.system.name", "grpc"), KeyValue::new("rpc.method", method)];
            tracer
                .span_builder(method)
                .with_kind(SpanKind::Server)
                .with_attributes(attributes)
                .start_with_context(tracer, &parent)
        });
        let trace = span
            .as_ref()
            .map_or_else(|| parent.span().span_context().trace_id(), |it| it.span_context().trace_id());
        Observed {
            telemetry: self.clone(),
            method,
            started: Instant::now(),
            span,
            trace,
            caller: String::new(),
            code: Code::Cancelled,
        }
    }
}

fn aimed<B: WithExportConfig + WithTonicConfig>(builder: B, endpoint: &str) -> B {
    let builder = builder.with_endpoint(endpoint).with_timeout(EXPORT_TIMEOUT);
    if endpoint.starts_with("https") {
        builder.with_tls_config(ClientTlsConfig::new().with_native_roots())
    } else {
        builder
    }
}

fn observe(meter: &Meter, engine: &Engine) {
    let own = engine.clone();
    let trials = meter.u64_observable_counter("ninefold.trials").with_description("Trials run");
    trials.with_callback(move |it| it.observe(own.load().trials, &[])).build();
    let gauge =
        |name: &'static str, description: &'static str, value: fn(&crate::proto::EngineLoad) -> u64| {
            let engine = engine.clone();
            meter
                .u64_observable_gauge(name)
                .with_description(description)
                .with_callback(move |it| it.observe(value(&engine.load()), &[]))
                .build();
        };
    gauge("ninefold.jobs", "Calls that are computing", |it| it.jobs.into());
    gauge("ninefold.queue", "Calls that wait for a thread, and runs that take turns", |it| it.queue.into());
    gauge("ninefold.watchers", "Live streams", |it| it.watchers.into());
    gauge("ninefold.models", "Loaded models", |it| it.models.into());
    gauge("ninefold.resident.bytes", "Memory in use", |it| it.resident_bytes);
    let live = |name: &'static str, description: &'static str, value: fn(&LiveOutput) -> Option<f64>| {
        let engine = engine.clone();
        let gauge =
            meter.f64_observable_gauge(name).with_description(description).with_callback(move |gauge| {
                for (name, update) in engine.live_values() {
                    for (it, value) in
                        update.outputs.iter().take(MAX_OUTPUTS).filter_map(|it| Some((it, value(it)?)))
                    {
                        gauge.observe(
                            value,
                            &[
                                KeyValue::new("model", name.clone()),
                                KeyValue::new("output", it.output.clone()),
                            ],
                        );
                    }
                }
            });
        gauge.build();
    };
    // Where only a bound is known, the worse end stands for the value.
    live("ninefold.live.availability", "An output's availability now", |it| {
        (!it.is_total).then(|| it.worst_case()[1])
    });
    live("ninefold.live.unavailability", "An output's unavailability now", |it| {
        (!it.is_total).then(|| it.worst_case()[0])
    });
    live("ninefold.live.frequency", "A total's frequency per year now", |it| {
        it.is_total.then(|| it.frequency_per_year.unwrap_or(f64::NAN))
    });
    live("ninefold.live.accumulated", "The probability that a total has accumulated above nominal", |it| {
        it.accumulated_probability
    });
    live("ninefold.live.allowed.hours", "How long a total's configuration may go on", |it| it.allowed_hours);
    live("ninefold.live.status", "0 unknown, 1 normal, 2 warning, 3 alarm, 4 failed", |it| {
        Some(it.status.into())
    });
    let (engine, problem) = (engine.clone(), meter.u64_observable_gauge("ninefold.live.problem"));
    let problem = problem
        .with_description("1 while a live state's values cannot be worked out")
        .with_callback(move |gauge| {
            for (name, has_problem) in engine.live_problems() {
                gauge.observe(has_problem.into(), &[KeyValue::new("model", name)]);
            }
        });
    problem.build();
}

impl LiveOutput {
    /// Unavailability and availability, or where there is only an interval its worse ends.
    pub fn worst_case(&self) -> [f64; 2] {
        use crate::proto::EstimateKind::{Estimated, Exact};
        if matches!(self.kind(), Exact | Estimated) || self.status() == RiskStatus::Unspecified {
            return [self.unavailability, self.availability];
        }
        [self.interval.unwrap_or_default().high, self.availability_interval.unwrap_or_default().low]
    }
}

struct Headers<'a>(&'a HeaderMap);

impl Extractor for Headers<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key)?.to_str().ok()
    }

    fn keys(&self) -> Vec<&str> {
        self.0.keys().map(|it| it.as_str()).collect()
    }
}

/// A call that is under way. Dropping it records the call, as cancelled unless it has been given a code.
pub(crate) struct Observed {
    telemetry: Arc<Telemetry>,
    method: &'static str,
    started: Instant,
    span: Option<Span>,
    trace: TraceId,
    pub(crate) caller: String,
    pub(crate) code: Code,
}

impl Drop for Observed {
    fn drop(&mut self) {
        let (method, code, seconds) =
            (self.method, crate::failure::code_name(self.code), self.started.elapsed().as_secs_f64());
        let labels = [KeyValue::new("method", method), KeyValue::new("code", code)];
        self.telemetry.calls.add(1, &labels);
        self.telemetry.durations.record(seconds, &labels[..1]);
        let is_fault = matches!(self.code, Code::Internal | Code::Unknown | Code::DataLoss);
        if let Some(span) = &mut self.span {
            span.set_attribute(KeyValue::new("rpc.response.status_code", code));
            span.set_status(if is_fault { Status::error(code) } else { Status::Unset });
        }
        let (caller, trace_id) =
            (&self.caller, (self.trace != TraceId::INVALID).then_some(tracing::field::display(self.trace)));
        match self.code {
            _ if is_fault => tracing::error!(method, code, seconds, caller, trace_id, "a call failed"),
            Code::Unauthenticated | Code::PermissionDenied => {
                tracing::warn!(method, code, caller, trace_id, "a call was denied")
            }
            _ => tracing::debug!(method, code, seconds, caller, trace_id, "a call ended"),
        }
    }
}
