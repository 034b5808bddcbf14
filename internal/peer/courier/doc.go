// Package courier gets letters to a peer that is never in reach, by way of peers
// that move between the two.
//
// A sender packs a frame with every unacknowledged letter for an absent peer into a
// [Parcel], sealed for that peer and signed. Since a frame says all there is to say
// about its link, each parcel replaces the last on its route, and losing one loses
// nothing. The acknowledgement comes back in a parcel too (pack.go).
//
// Parcels pass from their sender to couriers, among couriers, and to their receiver,
// always in the same way: one side offers tickets, and the other answers each with
// "have" or "want". A courier that has no room says nothing, and is asked again at
// the link's next ping (exchange.go).
package courier
