// Package partners plays one transaction of outside services against a peer's real
// engine, with crashes and a bad network. The services and the checker are written
// apart from the coordinator's tables and rules, and judge by what the services hear.
package partners
