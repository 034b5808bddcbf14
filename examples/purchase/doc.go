// Package purchase is a buyer, a seller, a bank and a shipper who call each
// other under a choreography, within one transaction.
package purchase
