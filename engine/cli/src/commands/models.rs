//! `ninefold check`, `load`, `models` and `delete`.

use std::path::PathBuf;

use clap::Args;
use ninefold_server::proto::*;

use crate::connection::{Common, Hardware};
use crate::failure::Result;
use crate::inputs::{self, Supplements};
use crate::output::{self, live, messages, models};

const NOTHING_KEPT: &str = "without --server the engine ends with this command, and keeps no model; start one \
                            with `ninefold serve`";

#[derive(Args)]
pub(crate) struct Check {
    /// The model's files (TOML, JSON, Open-PSA XML, SAPHIRE, Galileo, GraphML or CSV), or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    supplements: Supplements,
    #[command(flatten)]
    common: Common,
}

impl Check {
    pub(super) async fn run(self) -> Result<()> {
        let request = CheckModelRequest { source: Some(inputs::source(&self.files, &self.supplements)?) };
        let reply = self.common.connect(&Hardware::default()).await?.check_model(request).await?;
        describe(&self.common, reply.model, &reply.warnings)
    }
}

fn describe(common: &Common, model: Option<ModelInfo>, warnings: &[Diagnostic]) -> Result<()> {
    messages::diagnostics("warning", warnings);
    let model = model.unwrap_or_default();
    if common.json { output::json(&[model]) } else { output::text(&models::description(&model)) }
}

fn warn_if_in_process(common: &Common) {
    if common.server.is_none() {
        messages::warning(NOTHING_KEPT);
    }
}

#[derive(Args)]
pub(crate) struct Load {
    /// The model's files (TOML, JSON, Open-PSA XML, SAPHIRE, Galileo, GraphML or CSV), or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    supplements: Supplements,
    /// The name for later commands. A name in use moves to this model [default: its id alone]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    #[command(flatten)]
    common: Common,
}

impl Load {
    pub(super) async fn run(self) -> Result<()> {
        let request = LoadModelRequest {
            source: Some(inputs::source(&self.files, &self.supplements)?),
            name: self.name.unwrap_or_default(),
        };
        let mut reply = self.common.connect(&Hardware::default()).await?.load_model(request).await?;
        warn_if_in_process(&self.common);
        if !reply.replaced_id.is_empty() {
            messages::note(&format!("the name stood for the model {} until now", reply.replaced_id));
        }
        live::dropped(&reply).inspect(|it| messages::warning(it));
        if !self.common.json {
            return describe(&self.common, reply.model, &reply.warnings);
        }
        messages::diagnostics("warning", &reply.warnings);
        let model = reply.model.take().unwrap_or_default();
        output::json_within(&reply, "model", &[model])
    }
}

#[derive(Args)]
pub(crate) struct List {
    /// Describe only this model, by name or id
    #[arg(value_name = "NAME")]
    model: Option<String>,
    #[command(flatten)]
    common: Common,
}

impl List {
    pub(super) async fn run(self) -> Result<()> {
        let mut connection = self.common.connect(&Hardware::default()).await?;
        warn_if_in_process(&self.common);
        if let Some(model) = self.model {
            let reply = connection.get_model(GetModelRequest { model }).await?;
            return describe(&self.common, reply.model, &reply.warnings);
        }
        let (mut all, mut page_token) = (Vec::new(), String::new());
        loop {
            let page = connection.list_models(ListModelsRequest { page_size: 0, page_token }).await?;
            all.extend(page.models);
            page_token = page.next_page_token;
            if page_token.is_empty() {
                break;
            }
        }
        all.sort_by(|a, b| a.names.cmp(&b.names));
        if self.common.json { output::json(&all) } else { output::text(&models::listing(&all)) }
    }
}

#[derive(Args)]
pub(crate) struct Delete {
    /// A name, or an id to delete the model with all its names
    #[arg(value_name = "NAME")]
    model: String,
    #[command(flatten)]
    common: Common,
}

impl Delete {
    pub(super) async fn run(self) -> Result<()> {
        let mut connection = self.common.connect(&Hardware::default()).await?;
        warn_if_in_process(&self.common);
        let reply = connection.delete_model(DeleteModelRequest { model: self.model }).await?;
        match reply {
            _ if self.common.json => output::json(&[reply]),
            DeleteModelResponse { id, still_loaded: true } => {
                output::text(&format!("deleted the name; the model {id} is still loaded\n"))
            }
            DeleteModelResponse { id, .. } => output::text(&format!("deleted the model {id}\n")),
        }
    }
}
