//! Single-use sign-in links, and the portal sessions that they open. Only hashes are stored.

use chrono::TimeDelta;
use sea_orm::{ColumnTrait, DatabaseTransaction, EntityTrait, QueryFilter};

use self::table::{Column, Entity, Model};
use crate::clock::to_micros;
use crate::journal::{Hash, random_hex};
use crate::write::check_name;
use crate::{Error, Service, Viewer, store};

const LINK: (&str, TimeDelta) = ("link", TimeDelta::days(3));
const SESSION: (&str, TimeDelta) = ("session", SESSION_LIFETIME);
pub const SESSION_LIFETIME: TimeDelta = TimeDelta::days(14);

pub(crate) mod table {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "sessions")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub hash: Vec<u8>,
        pub kind: String,
        /// `None` for the operator.
        pub org: Option<String>,
        pub expires_at: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// What a session's forms must carry. Another site cannot work it out, as it cannot read the cookie.
pub fn csrf_token(session: &str) -> String {
    Hash::of(format!("csrf {session}").as_bytes()).to_string()
}

/// A key that makes one form's submission count once.
pub fn form_key() -> Result<String, Error> {
    random_hex::<16>()
}

impl Service {
    /// The path of a new sign-in link, which works once and for three days.
    pub async fn issue_sign_in_link(&self, holder: &Viewer) -> Result<String, Error> {
        holder.org().map_or(Ok(()), |org| check_name("org", org))?;
        let transaction = self.shared.store.begin().await?;
        Entity::delete_many().filter(Column::ExpiresAt.lte(to_micros(self.now()))).exec(&transaction).await?;
        let secret = self.store_secret(&transaction, LINK, holder.org().map(ToString::to_string)).await?;
        transaction.commit().await?;
        Ok(format!("/sign-in/{secret}"))
    }

    /// Spends a link, and gives the secret of a new session. `None` if it is unknown, used or expired.
    pub async fn sign_in(&self, link: &str) -> Result<Option<String>, Error> {
        let Some(row) = self.find_secret(LINK.0, link).await? else { return Ok(None) };
        let transaction = self.shared.store.begin().await?;
        // Of two who race with one link, only one deletes it.
        if Entity::delete_by_id(row.hash).exec(&transaction).await?.rows_affected == 0 {
            return Ok(None);
        }
        let session = self.store_secret(&transaction, SESSION, row.org).await?;
        transaction.commit().await?;
        Ok(Some(session))
    }

    pub async fn session_holder(&self, session: &str) -> Result<Option<Viewer>, Error> {
        let row = self.find_secret(SESSION.0, session).await?;
        Ok(row.map(|row| row.org.map_or(Viewer::Operator, |org| Viewer::Org(org.into()))))
    }

    pub async fn sign_out(&self, session: &str) -> Result<(), Error> {
        let transaction = self.shared.store.begin().await?;
        Entity::delete_by_id(Hash::of(session.as_bytes()).to_vec()).exec(&transaction).await?;
        Ok(transaction.commit().await?)
    }

    /// Ends all of a holder's sessions, and voids its links. Returns how many there were.
    pub async fn sign_out_everywhere(&self, holder: &Viewer) -> Result<u64, Error> {
        let own = holder.org().map_or(Column::Org.is_null(), |org| Column::Org.eq(&**org));
        let transaction = self.shared.store.begin().await?;
        let ended = Entity::delete_many().filter(own).exec(&transaction).await?.rows_affected;
        transaction.commit().await?;
        Ok(ended)
    }

    async fn store_secret(
        &self,
        transaction: &DatabaseTransaction,
        (kind, lifetime): (&str, TimeDelta),
        org: Option<String>,
    ) -> Result<String, Error> {
        let secret = random_hex::<20>()?;
        let (hash, expires_at) = (Hash::of(secret.as_bytes()).to_vec(), to_micros(self.now() + lifetime));
        store::insert(transaction, vec![Model { hash, kind: kind.to_owned(), org, expires_at }], None).await?;
        Ok(secret)
    }

    async fn find_secret(&self, kind: &str, secret: &str) -> Result<Option<Model>, Error> {
        let row = Entity::find_by_id(Hash::of(secret.as_bytes()).to_vec()).one(&self.shared.store.reader).await?;
        Ok(row.filter(|row| row.kind == kind && row.expires_at > to_micros(self.now())))
    }
}
