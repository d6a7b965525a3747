//! Bearer tokens, written `pacta_ID_SECRET`. The database keeps the id and a hash of the whole.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pacta_engine::Time;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder};

use crate::clock::{from_micros, to_micros};
use crate::journal::{Hash, random_hex};
use crate::service::is_storable;
use crate::store::{self, tokens};
use crate::write::check_name;
use crate::{Error, Service, Viewer};

const PREFIX: &str = "pacta_";
/// How long the database's word on a token is trusted. A revocation waits as long before it answers.
const TRUSTED_FOR: Duration = Duration::from_millis(200);

/// The tokens that were found good a moment ago.
#[derive(Default)]
pub(crate) struct Recent(Mutex<Period>);

/// All entries lapse together, which also bounds their number.
#[derive(Default)]
struct Period {
    begun: Option<Instant>,
    /// By the token's hash.
    holders: HashMap<Vec<u8>, Viewer>,
}

impl Recent {
    fn lock(&self) -> MutexGuard<'_, Period> {
        let mut period = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if period.begun.is_none_or(|begun| begun.elapsed() >= TRUSTED_FOR) {
            *period = Period { begun: Some(Instant::now()), holders: HashMap::new() };
        }
        period
    }
}

/// What is known of a token once its secret has been handed out.
#[derive(Clone, Debug)]
pub struct Token {
    pub id: String,
    pub holder: Viewer,
    pub created_at: Time,
    pub revoked_at: Option<Time>,
}

impl Service {
    /// Makes a token. This is the only time that its text is known.
    pub async fn issue_token(&self, holder: &Viewer) -> Result<String, Error> {
        holder.org().map_or(Ok(()), |org| check_name("org", org))?;
        let id = random_hex::<6>()?;
        let token = format!("{PREFIX}{id}_{}", random_hex::<32>()?);
        let row = tokens::Model {
            id,
            hash: Hash::of(token.as_bytes()).to_vec(),
            org: holder.org().map(ToString::to_string),
            created_at: to_micros(self.now()),
            revoked_at: None,
        };
        let transaction = self.shared.store.begin().await?;
        store::insert(&transaction, vec![row], None).await?;
        transaction.commit().await?;
        Ok(token)
    }

    /// Who holds a token. A revocation by any process counts from the moment that it is answered.
    pub async fn authenticate(&self, token: &str) -> Result<Option<Viewer>, Error> {
        let Some(id) = id_of(token).filter(|id| is_storable(id)) else { return Ok(None) };
        let hash = Hash::of(token.as_bytes()).to_vec();
        let begun = {
            let recent = self.shared.recent_tokens.lock();
            if let Some(holder) = recent.holders.get(&hash) {
                return Ok(Some(holder.clone()));
            }
            recent.begun
        };
        let row = tokens::Entity::find_by_id(id).one(&self.shared.store.reader).await?;
        let holder = row.filter(|row| row.revoked_at.is_none() && row.hash == hash).map(|row| Token::from(row).holder);
        let mut recent = self.shared.recent_tokens.lock();
        // What was read before this period began may be older than the period allows.
        if recent.begun == begun {
            recent.holders.extend(holder.clone().map(|holder| (hash, holder)));
        }
        Ok(holder)
    }

    /// Every token, oldest first.
    pub async fn tokens(&self) -> Result<Vec<Token>, Error> {
        let rows = tokens::Entity::find().order_by_asc(tokens::Column::CreatedAt).all(&self.shared.store.reader);
        Ok(rows.await?.into_iter().map(Token::from).collect())
    }

    /// Revokes a token, given whole or by its id, and says whether there is such a token.
    pub async fn revoke_token(&self, token_or_id: &str) -> Result<bool, Error> {
        let first_time = Expr::col(tokens::Column::RevokedAt).if_null(to_micros(self.now()));
        let transaction = self.shared.store.begin().await?;
        let updated = tokens::Entity::update_many()
            .col_expr(tokens::Column::RevokedAt, first_time)
            .filter(tokens::Column::Id.eq(id_of(token_or_id).unwrap_or(token_or_id)))
            .exec(&transaction)
            .await?;
        transaction.commit().await?;
        tokio::time::sleep(TRUSTED_FOR).await;
        Ok(updated.rows_affected > 0)
    }
}

fn id_of(token: &str) -> Option<&str> {
    Some(token.strip_prefix(PREFIX)?.split_once('_')?.0)
}

impl From<tokens::Model> for Token {
    fn from(row: tokens::Model) -> Self {
        Self {
            id: row.id,
            holder: row.org.map_or(Viewer::Operator, |org| Viewer::Org(org.into())),
            created_at: from_micros(row.created_at),
            revoked_at: row.revoked_at.map(from_micros),
        }
    }
}
