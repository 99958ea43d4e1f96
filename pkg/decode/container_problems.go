package decode

import "github.com/perigee-ground/perigee/pkg/mdb"

// reportUnreached names the containers that no packet gets to from the root,
// and compiles them all the same, for their problems.
func (c *compiler) reportUnreached(root *mdb.SequenceContainer) {
	why := "no message, service or stream leads"
	if root != nil {
		why = "the root " + root.Name + " does not lead"
	}
	var unreached []*mdb.SequenceContainer
	for _, from := range c.db.Containers {
		if !carriesTelemetry(from) || from.Disabled || from.BaseContainer != nil || c.containers[from] != nil {
			continue
		}
		if _, isBase := c.baseSteps[from]; !isBase {
			c.warnf(from.Source, "unreached", "no packet is decoded as %s, because %s to it", from.Name, why)
		}
		unreached = append(unreached, from)
	}
	for _, from := range unreached {
		c.container(from)
	}
}
