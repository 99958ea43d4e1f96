package decode

// samplePlan is the part of a Plan that judges and times finished samples.
type samplePlan struct{}

// sampleState is the part of a Decoder that does so.
type sampleState struct{}

// savedSamples is sampleState in a checkpoint.
type savedSamples struct{}

func (c *compiler) compileSamples() {}

func (d *Decoder) resetSamples() {}

// finishSamples runs after a packet's last entry, before its algorithms.
func (d *Decoder) finishSamples() {}

func (d *Decoder) saveSamples() savedSamples { return savedSamples{} }

func (d *Decoder) restoreSamples(savedSamples) {}
