declare module "*.sh?raw" {
  const text: string;
  export default text;
}

declare module "*.fish?raw" {
  const text: string;
  export default text;
}
