// Accept labels are checked by default and progress labels on request. One on a guard marks what follows it.
// expect verdict=verified
// expect verdict=violated with {"constants": {"MARK": "accept"}}
// expect verdict=violated with {"properties": ["non-progress"]}
// expect verdict=verified with {"constants": {"MARK": "progress"}, "properties": ["non-progress"]}
#define MARK plain
bit x
init { do :: MARK: x = 1 - x od }
