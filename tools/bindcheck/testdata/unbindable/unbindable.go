// Package unbindable has what gobind leaves out.
package unbindable

type Thing struct{ Labels map[string]string }

func (*Thing) Names() []string { return nil }

func (*Thing) Fine() string { return "" }

type Listener interface{ Count(uint64) }

func Total() uint64 { return 0 }
