package decode

// algorithmPlan is the part of a Plan that derives values.
type algorithmPlan struct{}

// algorithmState is the part of a Decoder that derives values.
type algorithmState struct{}

// savedAlgorithms is algorithmState in a checkpoint.
type savedAlgorithms struct{}

func (c *compiler) compileAlgorithms() {
	for _, algorithm := range c.db.Algorithms {
		c.warnf(algorithm.Source, unsupported, "algorithms are not supported; %s does not run", algorithm.Name)
	}
}

func (d *Decoder) resetAlgorithms() {}

// beginPacket runs before a packet's first entry.
func (d *Decoder) beginPacket() {}

// runAlgorithms runs after a packet's last entry.
func (d *Decoder) runAlgorithms() {}

func (d *Decoder) saveAlgorithms() savedAlgorithms { return savedAlgorithms{} }

func (d *Decoder) restoreAlgorithms(savedAlgorithms) {}
