// Package bank is an example: transfers and audits run at once over eight
// accounts on three peers, and every audit that completes sees the same total.
package bank
