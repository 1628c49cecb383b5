-- Words that only one dialect reserves are ordinary names in a model that declares them.
-- expect verdict=verified states=2
type Status: enum { Undefined, union };
var cover: Status; assume: boolean;
startstate begin cover := Undefined; assume := true end;
rule begin cover := cover = union ? Undefined : union end;
invariant assume;
