//! Keeps webhooks away from the server's own machine and network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use reqwest::Url;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};

const MAX_URL_LENGTH: usize = 2048;
const NOT_PUBLIC: &str = "the address is not public, and the server was started without --allow-private-webhooks";

/// The special-purpose blocks, each with the length of its prefix.
const RESERVED_V4: [([u8; 4], u32); 14] = [
    ([0, 0, 0, 0], 8),
    ([10, 0, 0, 0], 8),
    ([100, 64, 0, 0], 10),
    ([127, 0, 0, 0], 8),
    ([169, 254, 0, 0], 16),
    ([172, 16, 0, 0], 12),
    ([192, 0, 0, 0], 24),
    ([192, 0, 2, 0], 24),
    ([192, 88, 99, 0], 24),
    ([192, 168, 0, 0], 16),
    ([198, 18, 0, 0], 15),
    ([198, 51, 100, 0], 24),
    ([203, 0, 113, 0], 24),
    ([224, 0, 0, 0], 3),
];

/// Where webhooks may go.
#[derive(Clone, Copy)]
pub(super) enum Reach {
    Public,
    Anywhere,
}

impl Reach {
    /// Judges a literal address, which no resolver gets to see. The parser has brought it to one spelling.
    pub(super) fn check(self, text: &str) -> Result<Url, String> {
        let url =
            Url::parse(text).map_err(|error| format!("this is not a URL such as https://example.com/in: {error}"))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err("the URL must begin with https:// or http://".to_owned());
        }
        if url.as_str().len() > MAX_URL_LENGTH {
            return Err(format!("the URL is longer than {MAX_URL_LENGTH} characters"));
        }
        match url.host_str().unwrap_or_default().trim_matches(['[', ']']).parse() {
            Ok(address) if !self.includes(address) => Err(NOT_PUBLIC.to_owned()),
            _ => Ok(url),
        }
    }

    fn includes(self, address: IpAddr) -> bool {
        match (self, address) {
            (Self::Anywhere, _) => true,
            (Self::Public, IpAddr::V4(address)) => is_public_v4(address),
            (Self::Public, IpAddr::V6(address)) => is_public_v6(address),
        }
    }
}

/// The connection is made to the very addresses that were judged, so a name cannot change its answer in between.
impl Resolve for Reach {
    fn resolve(&self, name: Name) -> Resolving {
        let reach = *self;
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let allowed: Vec<_> = found.filter(|address| reach.includes(address.ip())).collect();
            if allowed.is_empty() { Err(NOT_PUBLIC.into()) } else { Ok(Box::new(allowed.into_iter()) as Addrs) }
        })
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    RESERVED_V4.iter().all(|&(block, prefix)| (address.to_bits() ^ u32::from_be_bytes(block)).leading_zeros() < prefix)
}

/// Only global unicast passes, which leaves out mapped and translated IPv4. Tunnels and examples lie within it.
fn is_public_v6(address: Ipv6Addr) -> bool {
    match address.segments() {
        [0x2001, ..0x200 | 0xdb8, ..] | [0x2002, ..] | [0x3fff, ..0x1000, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_addresses_pass_however_they_are_spelt() {
        let barred = "0.0.0.0 0 10.1.2.3 100.64.0.0 100.127.255.255 127.0.0.1 127.1 2130706433 0x7f.1 0177.0.0.1 \
            127.0.0.1. %31%32%37.0.0.1 １２７.0.0.1 user@127.0.0.1 169.254.1.1 172.16.0.0 172.31.255.255 192.168.1.1 \
            198.19.0.1 224.0.0.1 255.255.255.255 [::] [::1] [::ffff:10.0.0.1] [::ffff:b00:1] [::10.0.0.1] \
            [64:ff9b::a00:1] [2002:a00:1::] [2001::1] [fd00::1] [fe80::1] [fec0::1] [ff02::1]";
        for host in barred.split_whitespace() {
            let url = format!("http://{host}/in");
            assert_eq!(Reach::Public.check(&url), Err(NOT_PUBLIC.to_owned()), "{host}");
            assert!(Reach::Anywhere.check(&url).is_ok(), "{host}");
        }
        for host in "11.0.0.0 100.63.255.255 100.128.0.0 172.32.0.0 223.255.255.255 [2a00::1] a.example".split(' ') {
            assert!(Reach::Public.check(&format!("https://{host}/in")).is_ok(), "{host}");
        }
        for url in ["", "a.example/in", "ftp://a.example/", "file:///in"] {
            assert!(Reach::Anywhere.check(url).is_err(), "{url}");
        }
    }
}
