//! Enrolling providers and their people, through the pages.

use super::{PASSWORD, Portal, User};

impl Portal {
    /// Takes a live portal to an administrator and the manager of a coordinator for area IV, with
    /// a route over these gateways: each a name, a profile's text and an address.
    pub async fn open_office(&self, gateways: &[(&str, String, String)]) -> (User, User) {
        let admin = self.first_administrator().await;
        let mut route = Vec::new();
        for (name, profile, address) in gateways {
            let fields = [
                ("name", *name),
                ("profile", profile),
                ("address", address),
                ("username", simulator::USERNAME),
                ("password", simulator::PASSWORD),
                ("regions", "AOR-W AOR-E"),
                ("enabled", "yes"),
            ];
            let page = format!("/admin/gateways/{}", uuid::Uuid::now_v7());
            admin.submit(&page, &fields).await.expect(303);
            route.push(*name);
        }
        let office = self.enrol(&admin, "Office", "navarea", &route).await;
        (admin, office)
    }

    async fn first_administrator(&self) -> User {
        let link = self
            .greeting
            .lines()
            .find_map(|line| line.strip_prefix(&self.url))
            .unwrap();
        let fields = [
            ("username", "admin"),
            ("name", "Administrator"),
            ("password", PASSWORD),
        ];
        self.stranger().submit(link, &fields).await.expect(303);
        self.user("admin").await
    }

    /// Returns its manager, whose sign-in name is the provider's.
    pub async fn enrol(&self, admin: &User, name: &str, kind: &str, route: &[&str]) -> User {
        let page = admin
            .submit("/admin/providers", &[("name", name), ("kind", kind)])
            .await
            .location();
        let mut ranks = Vec::new();
        for (gateway, rank) in route.iter().zip(1..) {
            ranks.push((
                self.sql(&format!("select id from gateways where name = '{gateway}'"))
                    .await,
                format!("{rank}"),
            ));
        }
        for (action, fields) in [
            (
                "certificates",
                vec![
                    ("number", "1"),
                    ("issued_on", "2026-01-01"),
                    ("msi", "yes"),
                    ("areas", "IV"),
                ],
            ),
            ("register", vec![]),
            ("series", vec![("name", "NAVAREA IV")]),
            (
                "schedule",
                vec![("area", "4"), ("region", "AOR-W"), ("times", "1000 2200")],
            ),
            (
                "route",
                ranks
                    .iter()
                    .map(|(id, rank)| (id.as_str(), rank.as_str()))
                    .collect(),
            ),
        ] {
            admin
                .submit(&format!("{page}/{action}"), &fields)
                .await
                .expect(303);
        }
        let people = page.replace("/admin/providers", "/people");
        self.invite(admin, &people, name, "manager").await
    }

    pub async fn colleague(&self, manager: &str, username: &str, role: &str) -> User {
        let people = format!("/people/{}", self.provider_of(manager).await);
        let manager = self.user(manager).await;
        self.invite(&manager, &people, username, role).await
    }

    /// The password is set through the link.
    async fn invite(&self, inviter: &User, page: &str, username: &str, role: &str) -> User {
        let person = [("username", username), ("name", username), ("role", role)];
        let link = inviter.submit(page, &person).await.find("/welcome/[\\w-]+");
        self.stranger()
            .submit(&link, &[("password", PASSWORD)])
            .await
            .expect(303);
        self.user(username).await
    }
}
