// Using a channel variable that holds no channel is a fault.
// expect verdict=violated kind=error
init { chan c; c!1 }
