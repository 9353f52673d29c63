import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { JsendFailError } from 'nestjs-jsend/client';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Blog } from './blog.tsx';
import './style.css';

const queryClient = new QueryClient({
  defaultOptions: {
    // A fail would only fail again.
    queries: { retry: (count, error) => count < 2 && !(error instanceof JsendFailError) },
  },
});

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <Blog />
    </QueryClientProvider>
  </StrictMode>,
);
