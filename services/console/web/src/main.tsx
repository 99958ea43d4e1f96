import "./ui/theme.css";
import "./ui/base.css";
import { render } from "preact";
import { App } from "./app";

render(<App />, document.body);
