package link

import "github.com/perigee-ground/perigee/pkg/ccsds/coding"

// flywheel is how many markers in a row may be missing before lock is lost.
const flywheel = 4

// markedFramer finds frames by their sync markers.
type markedFramer struct {
	*coding.Synchronizer
	r *Receiver
}

func newMarkedFramer(r *Receiver) (*markedFramer, error) {
	c := r.config
	// Tolerances go by the marker's length, and are wider where a false marker will be found out.
	sync := coding.SyncConfig{Marker: c.ASM, BlockLength: c.blockLength(), SearchTolerance: len(c.ASM) / 4, LockTolerance: len(c.ASM)}
	if c.RS != nil || c.FECF {
		sync.SearchTolerance, sync.LockTolerance, sync.Flywheel = 2*len(c.ASM)-4, 2*len(c.ASM), flywheel
		sync.SearchTolerance = min(sync.SearchTolerance, len(c.ASM))
	}
	if c.MarkerErrors != nil {
		sync.SearchTolerance = *c.MarkerErrors
	}
	m := &markedFramer{r: r}
	var err error
	m.Synchronizer, err = coding.NewSynchronizer(sync, m.judge)
	return m, err
}

func (m *markedFramer) rejectedBytes() uint64 { return uint64(m.Stats().RejectedBits / 8) }

func (m *markedFramer) judge(block *coding.Block) coding.Verdict {
	r := m.r
	result := r.decode(block.Data)
	doubtful := block.Flywheel || block.MarkerErrors > 0 && !block.Locked
	// Reed-Solomon is cyclic, so it "corrects" a block that is some bytes out of
	// place. Only the header shows that, also where no spacecraft is set.
	stranger := result.corrected > 0 && r.lastSCID != anySCID && r.frame.SCID != r.lastSCID
	if doubtful && (result.fault != sound || stranger) {
		if !block.Flywheel {
			r.report.FalseMarkers++
		}
		return coding.Bad
	}
	if block.Inverted {
		r.report.InvertedCADUs++
	}
	r.account(result)
	switch {
	case result.fault != sound:
		return coding.Bad
	case r.config.RS == nil && !r.config.FECF:
		return coding.Unknown
	default:
		return coding.Good
	}
}
