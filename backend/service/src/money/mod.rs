//! Money across contracts: what is owed and since when, what passed between two parties, and margins.

mod ageing;
mod balances;
mod margins;
mod pair;

pub use ageing::Ageing;
pub use balances::{Balance, BalanceFilter, BalanceSide, Due};
pub(crate) use balances::{balance_row, table};
pub use margins::Margin;
pub use pair::{AccountLine, AccountStatement};

use pacta_engine::{Name, RefusalCode};

use crate::{ContractFilter, ContractView, Error, Service, Viewer};

const CONTRACTS_PER_READ: usize = 256;

impl Viewer {
    /// The organisation whose books are read: the viewer's own, or the one that the operator names.
    pub fn books_of(&self, org: Option<&str>) -> Result<Name, Error> {
        match (self.org(), org) {
            (Some(own), named) if named.is_none_or(|named| named == &**own) => Ok(own.clone()),
            (None, Some(named)) => Ok(named.into()),
            (None, None) => Err(Error::refusal(RefusalCode::InvalidInput, "org", "say with `org` whose books to read")),
            (Some(_), _) => Err(Error::refusal(RefusalCode::Forbidden, "org", "you can read only your own books")),
        }
    }
}

impl Service {
    /// Shows `visit` every contract that the viewer has a part in, oldest first.
    pub(crate) async fn for_each_contract<Visit: Future<Output = Result<T, Error>>, T>(
        &self,
        viewer: &Viewer,
        mut visit: impl FnMut(ContractView) -> Visit,
    ) -> Result<Vec<T>, Error> {
        let (mut filter, mut results) = (ContractFilter::default(), Vec::new());
        loop {
            let page = self.contracts(viewer, &filter, CONTRACTS_PER_READ).await?;
            for summary in page.items {
                if let Some(contract) = self.contract(viewer, &summary.id).await? {
                    results.push(visit(contract).await?);
                }
                filter.after = Some(summary.id);
            }
            if !page.has_more {
                return Ok(results);
            }
        }
    }
}
