package p2p

import (
	"crypto/ecdh"
	"crypto/hpke"
)

// Parcels are sealed with HPKE (RFC 9180): X25519, HKDF-SHA256 and ChaCha20-Poly1305.
var (
	sealKEM  = hpke.DHKEM(ecdh.X25519())
	sealInfo = []byte("sojourn parcel")
)

// deriveSealKey gives an identity a key for opening parcels, with no second file to keep.
func (i *Identity) deriveSealKey() (err error) {
	i.opener, err = sealKEM.DeriveKeyPair(append(i.signer.Seed(), sealInfo...))
	return err
}

// SealKey returns the public key to which others seal.
func (i *Identity) SealKey() []byte { return i.opener.PublicKey().Bytes() }

// Open returns what was sealed for this identity, unless it has been changed.
func (i *Identity) Open(sealed []byte) (data []byte, ok bool) {
	data, err := hpke.Open(i.opener, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), sealInfo, sealed)
	return data, err == nil
}

// Seal encrypts data for the owner of key. It returns nil if that is no key.
func Seal(key, data []byte) []byte {
	public, err := sealKEM.NewPublicKey(key)
	if err != nil {
		return nil
	}
	sealed, _ := hpke.Seal(public, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), sealInfo, data)
	return sealed
}
