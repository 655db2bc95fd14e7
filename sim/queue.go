package sim

// queue is a binary heap of events on (time, order). Push, pop and remove take O(log n) and
// allocate only when the queue outgrows its past size. It is written out because container/heap
// would allocate on each push.
type queue struct {
	heap  []entry
	nodes []node
	free  []int32
}

type entry struct {
	time  Time
	order uint64 // phase in the top byte, then the sequence number
	node  int32
}

// node is the part of an event that stays put while its entry moves, so a Handle can find it.
type node struct {
	fn    func()
	order uint64
	index int32
}

func (a entry) before(b entry) bool {
	return a.time < b.time || a.time == b.time && a.order < b.order
}

func (q *queue) len() int { return len(q.heap) }

func (q *queue) push(t Time, order uint64, fn func()) int32 {
	id := int32(len(q.nodes))
	if n := len(q.free); n > 0 {
		id, q.free = q.free[n-1], q.free[:n-1]
	} else {
		q.nodes = append(q.nodes, node{})
	}
	q.nodes[id] = node{fn: fn, order: order}
	q.heap = append(q.heap, entry{})
	q.up(len(q.heap)-1, entry{t, order, id})
	return id
}

// pop removes the first event if it is due by end; otherwise it returns a nil func.
func (q *queue) pop(end Time) (Time, func()) {
	if len(q.heap) == 0 || q.heap[0].time > end {
		return 0, nil
	}
	first := q.heap[0]
	fn := q.nodes[first.node].fn
	q.remove(first.node, first.order)
	return first.time, fn
}

func (q *queue) remove(id int32, order uint64) bool {
	if int(id) >= len(q.nodes) || q.nodes[id].order != order {
		return false
	}
	hole := int(q.nodes[id].index)
	q.nodes[id] = node{}
	q.free = append(q.free, id)
	n := len(q.heap) - 1
	last := q.heap[n]
	q.heap = q.heap[:n]
	if hole == n {
		return true
	}
	for child := 2*hole + 1; child < n; child = 2*hole + 1 {
		if child+1 < n && q.heap[child+1].before(q.heap[child]) {
			child++
		}
		q.put(hole, q.heap[child])
		hole = child
	}
	q.up(hole, last)
	return true
}

func (q *queue) up(hole int, e entry) {
	for hole > 0 && e.before(q.heap[(hole-1)/2]) {
		q.put(hole, q.heap[(hole-1)/2])
		hole = (hole - 1) / 2
	}
	q.put(hole, e)
}

func (q *queue) put(i int, e entry) {
	q.heap[i] = e
	q.nodes[e.node].index = int32(i)
}

func (q *queue) clear() {
	clear(q.nodes)
	q.heap, q.nodes, q.free = q.heap[:0], q.nodes[:0], q.free[:0]
}
