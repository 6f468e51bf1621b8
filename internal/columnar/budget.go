package columnar

import "sync"

const (
	maxBuffers   = 512 << 20 // bytes that a file may ask for at one time
	smallBuffers = 96 << 20  // a file that asks for more waits for its turn
)

// budget counts the bytes in a file's buffers.
type budget struct {
	held    int64
	turn    sync.Locker // may be nil
	hasTurn bool
}

// take reports whether the limit allows so many more bytes.
func (b *budget) take(bytes int64) bool {
	if bytes > maxBuffers-b.held {
		return false
	}
	if b.held += bytes; b.held > smallBuffers && b.turn != nil && !b.hasTurn {
		b.turn.Lock()
		b.hasTurn = true
	}
	return true
}

func (b *budget) close() {
	if b.hasTurn {
		b.turn.Unlock()
	}
}
