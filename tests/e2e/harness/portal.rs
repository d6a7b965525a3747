//! A signed-in visitor to the portal, without a real browser.

use pacta_service::Viewer;

use super::Server;

pub struct Browser {
    pub url: String,
    pub cookie: String,
    agent: ureq::Agent,
}

pub struct Answer {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
}

impl Server {
    pub fn sign_in_link(&self, org: &str) -> String {
        self.runtime.block_on(self.service.issue_sign_in_link(&Viewer::Org(org.into()))).unwrap()
    }

    pub fn stranger(&self) -> Browser {
        let agent =
            ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None).build().into();
        Browser { url: self.url.clone(), cookie: String::new(), agent }
    }

    pub fn browser(&self, org: &str) -> Browser {
        let stranger = self.stranger();
        let cookie = stranger.get(&self.sign_in_link(org)).header("set-cookie").split(';').next().unwrap().to_owned();
        Browser { cookie, ..stranger }
    }
}

impl Browser {
    pub fn get(&self, path: &str) -> Answer {
        Answer::of(self.agent.get(format!("{}{path}", self.url)).header("Cookie", &self.cookie).call().unwrap())
    }

    /// Posts these fields and the session's CSRF token. A redirect is not followed.
    pub fn post(&self, path: &str, fields: &[(&str, &str)]) -> Answer {
        self.post_unguarded(path, &[fields, &[("csrf", &self.csrf())]].concat())
    }

    pub fn post_unguarded(&self, path: &str, fields: &[(&str, &str)]) -> Answer {
        let request = self.agent.post(format!("{}{path}", self.url)).header("Cookie", &self.cookie);
        Answer::of(request.send_form(fields.iter().copied()).unwrap())
    }

    pub fn csrf(&self) -> String {
        pacta_service::sessions::csrf_token(self.cookie.split_once('=').unwrap().1)
    }
}

impl Answer {
    fn of(mut response: ureq::http::Response<ureq::Body>) -> Self {
        let text = response.body_mut().read_to_string().unwrap();
        Self { status: response.status().as_u16(), headers: response.headers().clone(), text }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The value of the first input with this name.
    pub fn field(&self, name: &str) -> &str {
        let rest = self
            .text
            .split_once(&format!("name=\"{name}\" value=\""))
            .unwrap_or_else(|| panic!("no {name} in {}", self.text))
            .1;
        rest.split_once('"').unwrap().0
    }
}
