export const completionTriggers = ["{", ",", "=", ":", "|", " ", "$", "<", '"', "'", "/", "`", "("];
