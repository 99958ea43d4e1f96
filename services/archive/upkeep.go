package archive

import (
	"context"
	"time"

	"github.com/perigee-ground/perigee/internal/store"
)

// keepUp compacts at an interval until ctx ends. Any replica safely could, but
// one is enough: that which has the first partition of live values.
func (a *archive) keepUp(ctx context.Context) {
	failures := a.Counter("perigee.archive.compaction.failures", "Compactions that ended in an error")
	ticker := time.NewTicker(a.compactInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if !a.store.Owns(store.ShardID{Kind: store.Values}) {
			continue
		}
		done, err := a.store.Compact(ctx, store.Upkeep{Retention: a.retention})
		if err != nil && ctx.Err() == nil {
			failures.Add(ctx, 1)
			a.Log.Warn("compaction failed, and will be tried again; nothing is lost", "error", err)
		}
		if done.Expired > 0 {
			a.Log.Info("deleted the rows that are past their retention", "rows", done.Expired)
		}
	}
}
