// A browser refuses to start a Worker from a file: address, and the site's search runs in one.
// This stand-in runs the worker's script in a hidden frame. It has only what the search uses.
// Keep the file's name: without it, Zensical loads a stand-in of its own from the network.
if (location.protocol === "file:") {
  window.Worker = class {
    constructor(address) {
      this.frame = document.createElement("iframe");
      this.frame.hidden = true;
      document.body.append(this.frame);
      this.scope = this.frame.contentWindow;
      this.scope.postMessage = (data) => this.onmessage?.({ data });

      const script = this.scope.document.createElement("script");
      script.src = new URL(address, location.href);
      this.loaded = new Promise((resolve) => (script.onload = resolve));
      script.onerror = (error) => this.onerror?.(error);
      this.scope.document.head.append(script);
    }

    postMessage(data) {
      const copy = structuredClone(data);
      this.loaded.then(() => this.scope.onmessage({ data: copy }));
    }

    terminate() {
      this.frame.remove();
    }
  };
}
