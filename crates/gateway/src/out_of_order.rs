use crate::{
    Fault, Finding, Gateway, Handover, Mobile, Progress, Receipt, Search, ShipCall, Submission,
    Trace,
};

struct OutOfOrder(Fault);

/// Stands in for a gateway whose settings cannot be used, and is unreachable for that reason.
pub fn out_of_order(why: String) -> Box<dyn Gateway> {
    Box::new(OutOfOrder(Fault::Unreachable(why)))
}

#[async_trait::async_trait]
impl Gateway for OutOfOrder {
    async fn submit(&mut self, _: &Submission) -> Result<Receipt, Fault> {
        Err(self.0.clone())
    }

    async fn cancel(&mut self, _: &str) -> Result<(), Fault> {
        Err(self.0.clone())
    }

    async fn find(&mut self, _: &Submission) -> Result<Finding, Fault> {
        Err(self.0.clone())
    }

    async fn send_to_ship(&mut self, _: &ShipCall) -> Result<Handover, Fault> {
        Err(self.0.clone())
    }

    async fn progress(&mut self, _: &Mobile, _: &str) -> Result<Option<Progress>, Fault> {
        Err(self.0.clone())
    }

    async fn find_for_ship(&mut self, _: &ShipCall, _: &Search) -> Result<Trace, Fault> {
        Err(self.0.clone())
    }

    async fn test(&mut self) -> Result<(), Fault> {
        Err(self.0.clone())
    }

    fn exchange(&self) -> String {
        String::new()
    }
}
