package bus

import "encoding/binary"

// cursor reads Kafka's wire types. Past the end it returns zeros and sets failed.
type cursor struct {
	data   []byte
	failed bool
}

// take returns the next n bytes. A negative n stands for null.
func (c *cursor) take(n int64) []byte {
	if uint64(n) > uint64(len(c.data)) {
		if n >= 0 {
			c.data, c.failed = nil, true
		}
		return nil
	}
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

// int reads a signed big-endian number of size bytes.
func (c *cursor) int(size int64) (n int64) {
	for _, b := range c.take(size) {
		n = n<<8 | int64(b)
	}
	return n << (64 - 8*size) >> (64 - 8*size)
}

func (c *cursor) varint() int64 {
	if len(c.data) > 0 && c.data[0] < 0x80 {
		b := int64(c.data[0])
		c.data = c.data[1:]
		return b>>1 ^ -(b & 1)
	}
	n, size := binary.Varint(c.data)
	if size <= 0 {
		c.data, c.failed = nil, true
		return 0
	}
	c.data = c.data[size:]
	return n
}

func (c *cursor) uvarint() uint64 {
	n := c.varint()
	return uint64(n<<1 ^ n>>63)
}

func (c *cursor) varBytes() []byte { return c.take(c.varint()) }
