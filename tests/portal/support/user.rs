use reqwest::header::HeaderMap;
use reqwest::multipart::{Form, Part};
use reqwest::{Client, Method, RequestBuilder};
use serde_json::Value;

use super::text;

#[derive(Clone)]
pub struct User {
    pub url: String,
    pub token: String,
    pub client: Client,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Answer {
    pub async fn to(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let status = response.status().as_u16();
        let headers = response.headers().clone();
        let endless = headers
            .get("content-type")
            .is_some_and(|media| media == "text/event-stream");
        Self {
            status,
            headers,
            body: if endless {
                String::new()
            } else {
                response.text().await.unwrap()
            },
        }
    }

    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.content());
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(
            self.body.contains(words),
            "no {words:?} in {} {}",
            self.status,
            self.content()
        );
        self
    }

    #[track_caller]
    pub fn lacks(&self, words: &str) -> &Self {
        assert!(
            !self.body.contains(words),
            "{words:?} is in {}",
            self.content()
        );
        self
    }

    /// The pattern's first group, or else all of it.
    #[track_caller]
    pub fn find(&self, pattern: &str) -> String {
        let found = regex::Regex::new(pattern)
            .unwrap()
            .captures(&self.body)
            .unwrap_or_else(|| panic!("no {pattern} in {}", self.content()));
        found.get(1).or(found.get(0)).unwrap().as_str().into()
    }

    #[track_caller]
    pub fn location(&self) -> String {
        self.expect(303);
        self.headers["location"].to_str().unwrap().into()
    }

    fn content(&self) -> String {
        let main = self.body.split("<main").last().unwrap();
        regex::Regex::new(r"(<[^>]*>|\s)+")
            .unwrap()
            .replace_all(main, " ")
            .chars()
            .take(700)
            .collect()
    }
}

impl User {
    pub fn new(url: &str) -> Self {
        let client = Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .cookie_store(true)
            .redirect(reqwest::redirect::Policy::none())
            .build()
            .unwrap();
        Self {
            url: url.into(),
            token: String::new(),
            client,
        }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client
            .request(method, format!("{}{path}", self.url))
            .bearer_auth(&self.token)
    }

    pub async fn get(&self, path: &str) -> Answer {
        self.page(&format!("/api/v1{path}")).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        Answer::to(
            self.request(Method::POST, &format!("/api/v1{path}"))
                .json(&body),
        )
        .await
    }

    pub async fn post_file(&self, path: &str, file: &str) -> Answer {
        let request = self.request(Method::POST, &format!("/api/v1{path}"));
        Answer::to(request.body(file.to_owned())).await
    }

    /// A met office's file.
    pub async fn post_text(&self, path: &str, file: &str) -> Answer {
        let request = self.request(Method::POST, &format!("/api/v1{path}"));
        let request = request.header("content-type", "text/plain");
        Answer::to(request.body(file.to_owned())).await
    }

    pub async fn is_in_force(&self, message: &Value) -> bool {
        self.reload(message).await["in_force"] == true
    }

    /// Orders a message, with one more header.
    pub async fn order_with(&self, header: &str, value: &str, order: &Value) -> Answer {
        let request = self.request(Method::POST, "/api/v1/messages");
        Answer::to(request.header(header, value).json(order)).await
    }

    pub async fn issue(&self, order: Value) -> Value {
        self.post("/messages", order).await.expect(201)
    }

    pub async fn reload(&self, message: &Value) -> Value {
        self.get(&format!("/messages/{}", text(&message["id"])))
            .await
            .expect(200)
    }

    pub async fn cancel(&self, message: &Value, body: Value) -> Answer {
        self.post(&format!("/messages/{}/cancel", text(&message["id"])), body)
            .await
    }

    pub async fn page(&self, path: &str) -> Answer {
        Answer::to(self.request(Method::GET, path)).await
    }

    pub async fn form_token(&self) -> String {
        self.page("/sign-in")
            .await
            .find(r#"name="_token" value="([^"]+)""#)
    }

    pub async fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Answer {
        Answer::to(
            self.request(Method::POST, path)
                .form(&[fields, &[("_token", &self.form_token().await)]].concat()),
        )
        .await
    }

    /// Submits a form that must be accepted.
    pub async fn save(&self, path: &str, fields: &[(&str, &str)]) {
        let answer = self.submit(path, fields).await;
        assert_eq!(answer.status, 303, "{path}: {}", answer.content());
    }

    pub async fn upload(
        &self,
        path: &str,
        fields: &[(&str, &str)],
        name: &str,
        file: impl Into<Vec<u8>>,
    ) -> Answer {
        let mut form = Form::new().text("_token", self.form_token().await);
        for (field, value) in fields {
            form = form.text(field.to_string(), value.to_string());
        }
        let file = Part::bytes(file.into()).file_name("upload");
        let form = form.part(name.to_owned(), file);
        Answer::to(self.request(Method::POST, path).multipart(form)).await
    }

    /// A new certificate and key for S-124. Returns the public key.
    pub async fn install_signer(&self, page: &str, ends_in: time::Duration) -> Vec<u8> {
        let pair = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P384_SHA384).unwrap();
        let mut wish = rcgen::CertificateParams::default();
        wish.not_after = time::OffsetDateTime::now_utc() + ends_in;
        let file = |content: String| Part::text(content).file_name("file.pem");
        let form = Form::new()
            .text("_token", self.form_token().await)
            .part("certificate", file(wish.self_signed(&pair).unwrap().pem()))
            .part("key", file(pair.serialize_pem()));
        Answer::to(self.request(Method::POST, page).multipart(form))
            .await
            .expect(303);
        pair.public_key_raw().into()
    }

    pub async fn sign_in(&self, username: &str, password: &str, code: &str) -> Answer {
        self.submit(
            "/sign-in",
            &[
                ("username", username),
                ("password", password),
                ("code", code),
            ],
        )
        .await
    }

    /// A service account of the user's provider.
    pub async fn machine(&self, name: &str, scopes: &str) -> Self {
        Self {
            token: self
                .submit("/keys", &[("username", name), ("scopes", scopes)])
                .await
                .find("allships_key_[\\w-]+"),
            ..Self::new(&self.url)
        }
    }
}
