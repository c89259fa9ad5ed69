use std::path::PathBuf;

use anyhow::Result;

use crate::client::{Answer, Client, Remote};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    remote: Remote,
    /// Such as met-forecast. Without it, the words and the header decide
    #[arg(long)]
    kind: Option<egc::Kind>,
    /// The NAVAREA or METAREA, for a file with no header: 12 or XII
    #[arg(long, value_parser = read_area)]
    area: Option<chart::Navarea>,
    /// Write the message as JSON
    #[arg(long)]
    json: bool,
    /// FILE is a folder: send each file that appears in it, and move it to done/ or refused/
    #[arg(long)]
    watch: bool,
    /// `-` is standard input
    file: PathBuf,
}

fn read_area(typed: &str) -> Result<chart::Navarea, &'static str> {
    chart::Navarea::read(typed).ok_or("give a number from 1 to 21, or from I to XXI")
}

pub async fn run(arguments: Arguments) -> Result<bool> {
    let client = Client::new(arguments.remote)?;
    let kind = arguments.kind.map(|kind| format!("kind={kind}"));
    let area = arguments.area.map(|area| format!("area={area}"));
    let query: Vec<_> = kind.into_iter().chain(area).collect();
    let path = format!("/messages?{}", query.join("&"));
    let send = async |file| {
        let Answer {
            body: answer,
            is_repeat,
        } = client.post(&path, "text/plain", file).await?;
        let each = |list: &str, field: &str| {
            answer[list]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|one| one[field].as_str())
                .map(|one| format!("\n  {one}"))
                .collect::<String>()
        };
        Ok(match answer["id"].as_str() {
            _ if arguments.json => answer.to_string(),
            Some(id) if is_repeat => {
                format!("Not sent again: this file was already issued, as {id}")
            }
            Some(id) => format!(
                "Issued as {id}{}{}",
                each("broadcasts", "header"),
                each("problems", "message")
            ),
            None => "It waits for a second person's approval.".into(),
        })
    };
    if arguments.watch {
        return crate::folder::watch(&arguments.file, send).await;
    }
    println!("{}", send(crate::input::bytes(&arguments.file)?).await?);
    Ok(true)
}
