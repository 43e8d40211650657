import { render } from "preact";
import { connect } from "./api.js";
import { App } from "./app.js";
import { Locked } from "./views/locked.js";

const token = new URLSearchParams(location.search).get("token");
render(token ? <App call={connect(token)} /> : <Locked />, document.body);
