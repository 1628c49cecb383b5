// The process of highest priority that can move does.
// expect verdict=verified
byte order;
active proctype low() priority 1 { assert(order == 2); order = 3 }
active proctype middle() priority 2 { assert(order == 1 && _priority == 2); order = 2 }
active proctype high() priority 3 { order = 1; set_priority(_pid, 1); assert(get_priority(_pid) == 1) }
