package decode

import "github.com/perigee-ground/perigee/pkg/mdb"

func (c *compiler) reportStreams() {
	for _, message := range c.db.Messages {
		c.warnf(message.Source, unsupported, "messages are not supported; %s does not identify packets", message.Name)
	}
	for _, service := range c.db.Services {
		c.notef(service.Source, unsupported, "services are not supported; %s groups nothing", service.Name)
	}
}

func (c *compiler) reportContainer(from *mdb.SequenceContainer) {
	if from.NextContainer != nil {
		c.warnf(from.Source, unsupported, "NextContainer is not supported; %s matches whatever follows it", from.Name)
	}
	for _, rate := range append([]*mdb.RateInStream{from.DefaultRateInStream}, from.RatesInStream...) {
		if rate != nil {
			c.notef(rate.Source, unsupported, "RateInStream is not supported; the values of %s never go stale", from.Name)
		}
	}
	encoding := from.BinaryEncoding
	if encoding == nil {
		return
	}
	c.reportChecks(encoding)
	if encoding.Size != nil && !encoding.Size.IsFixed() {
		c.warnf(encoding.Source, unsupported, "the size of %s is not fixed, which is not supported; it ends where its packet does", from.Name)
	}
}

// reportUnreached names the containers that no packet gets to from the root,
// and compiles them all the same, for their problems.
func (c *compiler) reportUnreached(root *mdb.SequenceContainer) {
	var unreached []*mdb.SequenceContainer
	for _, from := range c.db.Containers {
		if root == nil || !carriesTelemetry(from) || from.Disabled || from.BaseContainer != nil || c.containers[from] != nil {
			continue
		}
		if _, isBase := c.baseSteps[from]; !isBase {
			c.warnf(from.Source, "unreached", "no packet is decoded as %s, because the root %s does not lead to it", from.Name, root.Name)
		}
		unreached = append(unreached, from)
	}
	for _, from := range unreached {
		c.container(from)
	}
}
