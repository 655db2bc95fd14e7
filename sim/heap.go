package sim

// The queue's binary heap, written out because container/heap would allocate on each push.

func (q *queue) siftUp(hole int, id int32) {
	for hole > 0 && q.nodes[id].before(&q.nodes[q.heap[(hole-1)/2]]) {
		q.putInHeap(hole, q.heap[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	q.putInHeap(hole, id)
}

// leaveHeap sinks the hole to the bottom, and fills it with the last entry.
func (q *queue) leaveHeap(hole int) {
	size := len(q.heap) - 1
	last := q.heap[size]
	if q.heap = q.heap[:size]; hole == size {
		return
	}
	for child := 2*hole + 1; child < size; child = 2*hole + 1 {
		if child+1 < size && q.nodes[q.heap[child+1]].before(&q.nodes[q.heap[child]]) {
			child++
		}
		q.putInHeap(hole, q.heap[child])
		hole = child
	}
	q.siftUp(hole, last)
}

func (q *queue) putInHeap(place int, id int32) { q.heap[place], q.nodes[id].place = id, int32(place) }
