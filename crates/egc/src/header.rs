//! A header exists only if it agrees with the allocation table.

mod advice;
mod explain;

use std::fmt;

use crate::{
    Address, Kind, Priority, Problem, Region, Regions, Repetition, Service, Shape, Spelt, or_list,
};
pub use explain::Explanation;

/// C0 to C5, known to agree with the allocation table. It prints with colons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    kind: Kind,
    regions: Option<Regions>,
    priority: Priority,
    service: Service,
    address: Address,
    repetition: Repetition,
}

impl Header {
    /// Takes the service code from the table. Every rule that the codes break comes back.
    pub fn new(
        kind: Kind,
        priority: Priority,
        address: Address,
        repetition: Repetition,
    ) -> Result<Self, Vec<Problem>> {
        let service = kind
            .service(address.shape())
            .ok_or_else(|| wrong_shape(kind, address.shape()));
        Self::checked(kind, None, priority, service, address, repetition)
    }

    /// Reads a header in any spelling. With no kind, it is taken as the kind that it suits best.
    pub fn read(typed: &str, kind: Option<Kind>) -> Result<Self, Vec<Problem>> {
        Self::from_spelt(&Spelt::read(typed).map_err(|problem| vec![problem])?, kind)
    }

    pub fn from_spelt(spelt: &Spelt, kind: Option<Kind>) -> Result<Self, Vec<Problem>> {
        let [c1, c2, c3, c4, c5] = &spelt.codes;
        let mut problems = Vec::new();
        let regions = spelt
            .c0
            .as_deref()
            .map(Regions::from_code)
            .transpose()
            .map_err(|p| problems.push(p));
        let priority = Priority::from_code(c1).map_err(|p| problems.push(p));
        let service = Service::from_code(c2).map_err(|p| problems.push(p));
        let address = service.and_then(|service| {
            Address::from_code(service.shape(), c3).map_err(|p| problems.push(p))
        });
        let repetition = Repetition::from_code(c4).map_err(|p| problems.push(p));
        let presentation = presentation(c5).map_err(|p| problems.push(p));
        let (Ok(regions), Ok(priority), Ok(service), Ok(address), Ok(repetition), Ok(())) = (
            regions,
            priority,
            service,
            address,
            repetition,
            presentation,
        ) else {
            return Err(problems);
        };
        let as_kind = |kind: Kind| {
            let allowed = kind.allocation().services.contains(&service);
            let service = if allowed {
                Ok(service)
            } else {
                Err(wrong_service(kind, service))
            };
            Self::checked(kind, regions, priority, service, address, repetition)
        };
        let candidates = Kind::ALL.iter().copied().filter(|one| match kind {
            Some(kind) => *one == kind,
            None => one.allocation().services.contains(&service),
        });
        let best = candidates.map(as_kind).min_by_key(|outcome| match outcome {
            Ok(header) => (0, header.advice().len()),
            Err(problems) => (problems.len(), 0),
        });
        best.expect("the table gives every service to some kind")
    }

    fn checked(
        kind: Kind,
        regions: Option<Regions>,
        priority: Priority,
        service: Result<Service, Problem>,
        address: Address,
        repetition: Repetition,
    ) -> Result<Self, Vec<Problem>> {
        let row = kind.allocation();
        let noun = kind.noun();
        let mut problems = Vec::new();
        if kind == Kind::GeneralCall && regions == Some(Regions::AllServed) {
            let message = "A general call goes to one ocean region at a time. Use C0 0, 1, 2 or 3.";
            problems
                .push(Problem::error("region-not-allowed", "C0", message).citing(kind.section(1)));
        }
        if !row.priorities.contains(&priority) {
            let allowed = or_list(
                row.priorities
                    .iter()
                    .map(|allowed| format!("{allowed} (C1 {})", allowed.code())),
            );
            let message = format!(
                "{} priority is not allowed for {noun}. Use {allowed}.",
                priority.label()
            );
            let problem =
                Problem::error("priority-not-allowed", "C1", message).citing(kind.section(1));
            problems.push(problem.fix(
                format!("Use {}", row.priorities[0]),
                row.priorities[0].name(),
            ));
        }
        let service = service.map_err(|problem| problems.push(problem));
        if let (Ok(_), Address::Coastal(coastal)) = (service, address)
            && !row.subjects.contains(&coastal.subject())
        {
            let message = format!(
                "Subject {} is not allowed for {noun}. Use {}.",
                coastal.subject(),
                or_list(row.subjects)
            );
            problems
                .push(Problem::error("subject-not-allowed", "C3", message).citing(kind.section(3)));
        }
        if !kind.allows(repetition) {
            let message = format!(
                "C4 {repetition} is not allowed for {noun}. Use {}.",
                or_list(row.usual_repetitions)
            );
            problems.push(
                Problem::error("repetition-not-allowed", "C4", message).citing(kind.section(4)),
            );
        }
        match service {
            Ok(service) if problems.is_empty() => Ok(Self {
                kind,
                regions,
                priority,
                service,
                address,
                repetition,
            }),
            _ => Err(problems),
        }
    }

    pub fn over(self, region: Region) -> Self {
        Self {
            regions: Some(Regions::One(region)),
            ..self
        }
    }

    /// With C0 9, for a network that chooses its own satellites. A general call cannot have that,
    /// and stays as it is.
    pub fn everywhere(self) -> Self {
        if self.kind == Kind::GeneralCall {
            self
        } else {
            Self {
                regions: Some(Regions::AllServed),
                ..self
            }
        }
    }

    /// The same header with a C4 that yields the same times, if the station offers one.
    pub fn with_offered(self, offers: impl Fn(Repetition) -> bool) -> Option<Self> {
        self.repetition
            .equals()
            .find(|code| offers(*code))
            .map(|repetition| Self { repetition, ..self })
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn regions(&self) -> Option<Regions> {
        self.regions
    }

    pub fn priority(&self) -> Priority {
        self.priority
    }

    pub fn service(&self) -> Service {
        self.service
    }

    pub fn address(&self) -> Address {
        self.address
    }

    pub fn repetition(&self) -> Repetition {
        self.repetition
    }

    /// In a station's own spelling: `{c0}` to `{c4}` in the template become the codes. C5 is the
    /// station's to spell.
    pub fn spell(&self, template: &str) -> String {
        template
            .replace(
                "{c0}",
                &self.regions.unwrap_or(Regions::AllServed).to_string(),
            )
            .replace("{c1}", &self.priority.code().to_string())
            .replace("{c2}", self.service.name())
            .replace("{c3}", &self.address.to_string())
            .replace("{c4}", &self.repetition.to_string())
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(regions) = self.regions {
            write!(f, "{regions}:")?;
        }
        write!(
            f,
            "{}:{}:{}:{}:00",
            self.priority.code(),
            self.service,
            self.address,
            self.repetition
        )
    }
}

fn presentation(code: &str) -> Result<(), Problem> {
    let message = || {
        format!(
            "C5 \"{code}\" is not plain text (IA5). Use 00, or 0 if the station needs one digit."
        )
    };
    matches!(code, "0" | "00")
        .then_some(())
        .ok_or_else(|| Problem::error("unknown-presentation", "C5", message()).citing("8.1"))
}

fn services_of(kind: Kind) -> String {
    or_list(
        kind.allocation()
            .services
            .iter()
            .map(|service| format!("{} (C2 {service})", service.shape().label())),
    )
}

fn wrong_shape(kind: Kind, shape: Shape) -> Problem {
    let message = format!(
        "You cannot send {} to {}. Address {}.",
        kind.noun(),
        shape.label(),
        services_of(kind)
    );
    Problem::error("service-not-allowed", "C2", message).citing(kind.section(2))
}

fn wrong_service(kind: Kind, service: Service) -> Problem {
    let message = format!(
        "C2 {service} is not allowed for {}. Address {}.",
        kind.noun(),
        services_of(kind)
    );
    Problem::error("service-not-allowed", "C2", message).citing(kind.section(2))
}
