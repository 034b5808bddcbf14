// Package workload holds the measurements that "sojourn bench" and the bench
// module share: a closed loop of clients, the bare bbolt floor, and a saga of
// three steps whose every outcome and call is checked.
package workload
