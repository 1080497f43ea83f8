// Files on their way to the server.

async function upload(files, title = "") {
  const batch = [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, 0)).join("");
  const tooLarge = files.find((file) => file.size > board.maxFileBytes);
  if (tooLarge) throw new Refusal([`${tooLarge.name}: is larger than the limit of ${board.maxFileBytes >> 20} MB`]);
  for (const file of files) {
    tell([`Reading ${file.name}…`], "mild");
    await call("PUT", `files/${batch}`, { name: file.name }, file);
  }
  await change("orders", { batch, title });
  turnTo("orders");
}

async function onDrop(event) {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const [files, entry] = [[...event.dataTransfer.files], event.dataTransfer.items[0]?.webkitGetAsEntry()];
  if (!entry?.isDirectory) return files.length && upload(files).catch(complain);
  const entries = await new Promise((done) => entry.createReader().readEntries(done));
  const wanted = entries.filter((inner) => inner.isFile && !/^[.~]/.test(inner.name));
  const inside = await Promise.all(wanted.map((inner) => new Promise((done) => inner.file(done))));
  return upload(inside, entry.name).catch(complain);
}

function watchOrders() {
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = onDrop;
  byId("browse").onclick = () => byId("files").click();
  byId("example").onclick = () => act("example");
  byId("files").onchange = ({ target }) => {
    if (target.files.length) upload([...target.files]).catch(complain);
    target.value = "";
  };
}
