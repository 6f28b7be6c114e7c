// anywidget gives a widget's script 2 s to load. On a page too busy for that the widget is still drawn, but
// never hears from the kernel again, and would go on showing an old chain. This restores the connection.

async function reconnect(model) {
  const whole = await model.widget_manager.get_model(model.get("_id"));
  await new Promise((resolve) => setTimeout(resolve));
  try {
    await whole._handle_comm_msg?.({ content: { data: {} } });
  } catch {
    const plainWidget = Object.getPrototypeOf(Object.getPrototypeOf(whole));
    whole.comm.on_msg(plainWidget._handle_comm_msg.bind(whole));
    whole.comm.send({ method: "request_state" }, {});
  }
}

const patient = ({ initialize, render }) => ({
  render,
  initialize(context) {
    reconnect(context.model).catch(() => {}); // the widget may be closed by now
    return initialize?.(context);
  },
});
