//! Builds one function's code, with named labels, and drops code that cannot be reached.
//!
//! Callers branch only while wasm's operand stack is empty, and keep every value in an `i64` local.

use wasm_encoder::{BlockType, Function, InstructionSink, ValType};

/// The end of a block, or the start of a loop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(usize);

/// An `i64` local.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local(pub u32);

#[derive(Clone, Copy)]
enum Control {
    Open(Label),
    Close(Label),
    Jump(Label),
    JumpIf(Label),
    /// An index into [`Assembler::tables`].
    JumpByTable(usize),
    Nothing,
}

struct Target {
    is_loop: bool,
    jumps: u32,
}

pub struct Assembler {
    bytes: Vec<u8>,
    /// Control instructions, each with the length of `bytes` before it.
    controls: Vec<(usize, Control)>,
    targets: Vec<Target>,
    tables: Vec<Vec<Label>>,
    /// Once control cannot get here: where the reachable bytes end, and the index of the jump that ended them.
    dead_since: Option<(usize, Option<usize>)>,
    parameters: u32,
    next_local: u32,
    most_locals: u32,
}

impl Assembler {
    pub fn new(parameters: u32) -> Self {
        Self {
            bytes: Vec::new(),
            controls: Vec::new(),
            targets: Vec::new(),
            tables: Vec::new(),
            dead_since: None,
            parameters,
            next_local: parameters,
            most_locals: parameters,
        }
    }

    /// Appends plain instructions.
    pub fn op(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.bytes)
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn jumps(&self) -> u32 {
        self.targets.iter().map(|target| target.jumps).sum()
    }

    pub fn is_live(&self) -> bool {
        self.dead_since.is_none()
    }

    pub fn local(&mut self) -> Local {
        self.next_local += 1;
        self.most_locals = self.most_locals.max(self.next_local);
        Local(self.next_local - 1)
    }

    /// Pops the operand stack into a new local.
    pub fn keep(&mut self) -> Local {
        let local = self.local();
        self.op().local_set(local.0);
        local
    }

    /// A mark for [`Self::free_locals`].
    pub fn locals_in_use(&self) -> u32 {
        self.next_local
    }

    pub fn free_locals(&mut self, mark: u32) {
        self.next_local = mark;
    }

    pub fn block(&mut self) -> Label {
        self.open(false)
    }

    pub fn repeat(&mut self) -> Label {
        self.open(true)
    }

    fn open(&mut self, is_loop: bool) -> Label {
        self.targets.push(Target { is_loop, jumps: 0 });
        let label = Label(self.targets.len() - 1);
        self.control(Control::Open(label));
        label
    }

    /// Whether reachable code jumps to the label.
    pub fn is_target(&self, label: Label) -> bool {
        self.targets[label.0].jumps > 0
    }

    /// Ends the innermost open block or loop.
    pub fn close(&mut self, label: Label) {
        self.control(Control::Close(label));
        let target = &mut self.targets[label.0];
        if !target.is_loop
            && target.jumps > 0
            && let Some((_, Some(last))) = self.dead_since.take()
            && matches!(self.controls[last].1, Control::Jump(to) if to == label)
        {
            self.controls[last].1 = Control::Nothing;
            target.jumps -= 1;
        }
    }

    pub fn jump(&mut self, label: Label) {
        if self.is_live() {
            self.targets[label.0].jumps += 1;
            self.control(Control::Jump(label));
            self.dead_since = Some((self.bytes.len(), Some(self.controls.len() - 1)));
        }
    }

    /// Pops an `i32`, and jumps unless it is zero.
    pub fn jump_if(&mut self, label: Label) {
        if self.is_live() {
            self.targets[label.0].jumps += 1;
            self.control(Control::JumpIf(label));
        }
    }

    /// Pops an `i32`, and jumps to the label with that index, or to the last if there is none.
    pub fn jump_by_table(&mut self, labels: Vec<Label>) {
        if self.is_live() {
            labels.chunk_by(Label::eq).for_each(|run| self.targets[run[0].0].jumps += 1);
            self.control(Control::JumpByTable(self.tables.len()));
            self.tables.push(labels);
            self.dead_since = Some((self.bytes.len(), None));
        }
    }

    /// Returns the value on the operand stack.
    pub fn leave(&mut self) {
        self.op().return_();
        self.dead_since.get_or_insert((self.bytes.len(), None));
    }

    fn control(&mut self, control: Control) {
        self.drop_dead_code();
        self.controls.push((self.bytes.len(), control));
    }

    fn drop_dead_code(&mut self) {
        if let Some((end, _)) = self.dead_since {
            self.bytes.truncate(end);
        }
    }

    /// The function, which must have left on every path.
    pub fn finish(mut self) -> Function {
        self.drop_dead_code();
        let mut function = Function::new([(self.most_locals - self.parameters, ValType::I64)]);
        let mut written = 0;
        let mut depth = 0;
        let mut depths = vec![0; self.targets.len()];
        for &(position, control) in &self.controls {
            function.raw(self.bytes[written..position].iter().copied());
            written = position;
            let mut sink = function.instructions();
            match control {
                Control::Open(label) if self.is_target(label) => {
                    depth += 1;
                    depths[label.0] = depth;
                    _ = match self.targets[label.0].is_loop {
                        true => sink.loop_(BlockType::Empty),
                        false => sink.block(BlockType::Empty),
                    };
                }
                Control::Close(label) if self.is_target(label) => {
                    depth -= 1;
                    sink.end();
                }
                Control::Jump(label) => _ = sink.br(depth - depths[label.0]),
                Control::JumpIf(label) => _ = sink.br_if(depth - depths[label.0]),
                Control::JumpByTable(table) => {
                    let mut distances: Vec<_> = self.tables[table].iter().map(|to| depth - depths[to.0]).collect();
                    let otherwise = distances.pop().expect("a table has a last label");
                    sink.br_table(distances, otherwise);
                }
                Control::Open(_) | Control::Close(_) | Control::Nothing => {}
            }
        }
        function.raw(self.bytes[written..].iter().copied());
        function.instructions().unreachable().end();
        function
    }
}
