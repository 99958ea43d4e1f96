package decode

// compileStreams gives each frame stream its root, under its qualified name
// and, unless an earlier stream has that too, its plain one.
func (c *compiler) compileStreams() {
	c.plan.streamRoots = map[string]*container{}
	for _, stream := range c.db.Streams {
		if stream.Disabled || stream.Container == nil {
			continue
		}
		root := c.withBases(stream.Container, true)
		c.plan.streamRoots[stream.QualifiedName] = root
		if c.plan.streamRoots[stream.Name] == nil {
			c.plan.streamRoots[stream.Name] = root
		}
	}
}
