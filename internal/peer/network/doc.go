// Package network is a peer's side of its group. It takes letters for any member,
// and says who is in reach. It does not read the letters.
//
// Three protocols share each frame, and each has a package: link for the letters,
// directory for the cards, and courier for the parcels. This package puts their parts
// into frames, takes them out again, and tells each what it needs of the others.
//
//	Post, Postcard   a message from the engine
//	Flush            the frames for the driver to send, once the batch is durable
//	Receive          a frame from the driver, whose letters go to the [Client]
package network
