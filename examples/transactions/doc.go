// Package transactions is an example: one sale, written once for each type of
// transaction.
package transactions
