package columnar

import (
	"sync"
	"testing"
)

func TestOnlyLargeBuffersTakeTheTurn(t *testing.T) {
	var turn sync.Mutex
	small, large := &budget{turn: &turn}, &budget{turn: &turn}
	if !large.take(smallBuffers+1) || !large.take(1) || turn.TryLock() {
		t.Fatal("a large file does not hold the turn")
	}
	if !small.take(smallBuffers) || large.take(maxBuffers) {
		t.Error("the limits do not hold")
	}
	small.close()
	if large.close(); !turn.TryLock() {
		t.Error("the turn was kept")
	}
}
