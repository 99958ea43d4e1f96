package bus

import "encoding/binary"

// cursor reads Kafka's wire types. Past the end it returns zeros and sets failed.
// It moves an index, since reslicing would cost a write barrier for each field.
type cursor struct {
	data   []byte
	at     int
	failed bool
}

func (c *cursor) rest() []byte { return c.data[c.at:] }

func (c *cursor) fail() { c.at, c.failed = len(c.data), true }

// take returns the next n bytes. A negative n stands for null.
func (c *cursor) take(n int64) []byte {
	if uint64(n) > uint64(len(c.data)-c.at) {
		if n >= 0 {
			c.fail()
		}
		return nil
	}
	from := c.at
	c.at += int(n)
	return c.data[from:c.at:c.at]
}

// int reads a signed big-endian number of size bytes.
func (c *cursor) int(size int64) (n int64) {
	for _, b := range c.take(size) {
		n = n<<8 | int64(b)
	}
	return n << (64 - 8*size) >> (64 - 8*size)
}

func (c *cursor) uvarint() uint64 {
	n, size := binary.Uvarint(c.rest())
	if size <= 0 {
		c.fail()
		return 0
	}
	c.at += size
	return n
}

// varint reads a zigzag-coded number.
func (c *cursor) varint() int64 {
	n := c.uvarint()
	return int64(n>>1) ^ -int64(n&1)
}

func (c *cursor) varBytes() []byte { return c.take(c.varint()) }
