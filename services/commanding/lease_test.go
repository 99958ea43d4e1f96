package commanding

import (
	"testing"
	"time"
)

func TestTheFirstClaimOnAnEmptyTopicWinsAtOnce(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.mission.Spacecraft[0].Commanding.Lease = time.Minute
	if term := b.start().owner().grant.term; term != 1 {
		t.Errorf("the first owner has term %d", term)
	}
}
