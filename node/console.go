package node

import (
	"context"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

// Inspect lets the console read the engine between two batches.
func (n served) Inspect(ctx context.Context, read func(*engine.Engine) error) error {
	return n.read(ctx, read)
}
